use super::columns::Columns;
use super::records::{self, Reading, Records};
use super::standards::above_zero;
use crate::commands::WrongCall;
use crate::output::{self, Output};
use crate::quantity;
use anyhow::{Result, anyhow, bail};
use sonolith_processing::shear::{self, Geophone, Reference, Settings, Spreading, Station};
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Kind, Shot, Table, fact};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

const HEADING: &str = "What a file does not say";

/// Measure shear velocity and Qs from opposite strikes on a plate or plank
#[derive(clap::Args, Clone, Default)]
#[command(after_help = "Examples:\n  sonolith shear seabed.h5 --reference beach.h5\n  \
    sonolith shear left.seg2 right.seg2 --polarity +,- --offsets 1m:1m")]
pub struct Shear {
    /// Recordings or seismograph files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The same rig on other ground, at several offsets: gives Qs where a station has one geophone
    #[arg(long, value_name = "FILE")]
    reference: Vec<PathBuf>,
    /// The reference ground's attenuation in Np/m [default: fitted to its offsets]
    #[arg(long, value_name = "NP_M", value_parser = above_zero, requires = "reference")]
    reference_attenuation: Option<f64>,
    /// How the wave spreads: cylindrical or spherical [default: cylindrical]
    #[arg(long, value_parser = spreading)]
    spreading: Option<Spreading>,
    /// The frequency of a line's phase velocity [default: the dominant one]
    #[arg(long, value_parser = quantity::positive(Dimension::Frequency))]
    frequency: Option<f64>,
    /// Give a row for each geophone, not for each station
    #[arg(long)]
    per_geophone: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    pub reading: Reading,
    /// Each strike's direction; the list repeats, so +,- means alternating
    #[arg(long, value_name = "SIGNS", value_delimiter = ',', value_parser = polarity, allow_hyphen_values = true, help_heading = HEADING)]
    polarity: Vec<f64>,
    /// The station of each shot, of each file, or of all
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = HEADING)]
    station: Vec<String>,
    /// Start a new station after this many strikes
    #[arg(long, value_name = "N", conflicts_with = "station", help_heading = HEADING)]
    strikes_per_station: Option<NonZeroUsize>,
    /// Each channel's direction, y being transverse; the list repeats, as in x,y,z
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = ["x", "y", "z"], ignore_case = true, help_heading = HEADING)]
    components: Vec<String>,
}

fn spreading(text: &str) -> Result<Spreading, &'static str> {
    match text.to_lowercase().as_str() {
        "cylindrical" => Ok(Spreading::Cylindrical),
        "spherical" => Ok(Spreading::Spherical),
        _ => Err("use cylindrical or spherical"),
    }
}

fn polarity(text: &str) -> Result<f64, &'static str> {
    match text.trim().to_lowercase().as_str() {
        "+" | "+1" | "1" | "left" => Ok(1.0),
        "-" | "-1" | "right" => Ok(-1.0),
        _ => Err("use + or -"),
    }
}

/// Everything that one run of `shear` finds.
pub struct Measured {
    pub records: Records,
    pub stations: Vec<Station>,
}

impl Shear {
    pub fn run(self) -> Result<()> {
        let mut sink = self.output.open(&records::protected(self.files.iter().chain(&self.reference)))?;
        let measured = self.measure()?;
        sink.write(&if self.per_geophone { measured.by_geophone() } else { measured.table() })?;
        sink.finish()?;
        records::report(&measured.records.failures)
    }

    /// Reads and measures, and prints no result.
    pub fn measure(&self) -> Result<Measured> {
        let mut settings = Settings::default();
        (settings.spreading, settings.frequency_hz) = (self.spreading.unwrap_or_default(), self.frequency);
        let measure = |records: &Records, settings: &Settings| {
            shear::measure(&records.shots, settings, |shot, channel| records.origins[shot].own(channel))
        };
        let mut records = self.reading.all(&self.files, Kind::Geophone);
        records.require_some()?;
        self.describe(&mut records, |_, _| true);
        self.name_stations(&mut records)?;
        // An unreadable file has counted as one strike, so that the rest keep their polarity and station.
        let readable = records.shots.into_iter().zip(records.origins).filter(|(_, origin)| !origin.unreadable);
        (records.shots, records.origins) = readable.unzip();
        if let Some(first) = self.reference.first() {
            let beach = self.read_reference()?;
            let reference = Reference::new(&measure(&beach, &settings), self.reference_attenuation, settings.spreading)
                .map_err(|cause| {
                    anyhow!("the reference {}: {cause} (see --offsets and --reference-attenuation)", first.display())
                })?;
            let own = reference.own_attenuation_np_m();
            // Enough decimals for a small sigma to show.
            let decimals = if own.sigma > 0.0 { (1.0 - own.sigma.log10().floor()).clamp(2.0, 8.0) as usize } else { 4 };
            let (value, sigma) = (own.value, own.sigma);
            output::say(format_args!("the reference's attenuation: {value:.decimals$} ± {sigma:.decimals$} Np/m"));
            settings.reference = Some(reference);
        }
        Ok(Measured { stations: measure(&records, &settings), records })
    }

    /// The flags describe the survey. They reach the reference only where it says nothing itself.
    fn read_reference(&self) -> Result<Records> {
        let mut reading = Reading { no_corrections: self.reading.no_corrections, ..Reading::default() };
        let states_offsets = |file: &PathBuf| {
            let offsets =
                sonolith_formats::open(file, &reading.input.options()).and_then(|mut source| match source.streams() {
                    [] => Ok(Vec::new()),
                    _ => source.read_shots(0, 0..1),
                });
            offsets.is_ok_and(|shots| shots.iter().any(|shot| shot.fact(fact::OFFSET_M).is_some()))
        };
        if !self.reference.iter().all(states_offsets) {
            reading.input = self.reading.input.clone();
        }
        let mut records = reading.all(&self.reference, Kind::Geophone);
        records::report(&records.failures)?;
        self.describe(&mut records, |shot, name| shot.fact(name).is_none());
        Ok(records)
    }

    fn describe(&self, records: &mut Records, wanted: impl Fn(&Shot, &str) -> bool) {
        for (turn, shot) in records.shots.iter_mut().enumerate() {
            if !self.polarity.is_empty() && wanted(shot, fact::POLARITY) {
                shot.facts.set(fact::POLARITY, self.polarity[turn % self.polarity.len()]);
            }
            if !self.components.is_empty() && wanted(shot, fact::COMPONENT) {
                let each: Vec<String> = self.components.iter().cycle().take(shot.stream().channels).cloned().collect();
                shot.facts.set(fact::COMPONENT, each);
            }
        }
    }

    fn name_stations(&self, records: &mut Records) -> Result<()> {
        let (strikes, files) = (records.shots.len(), self.files.len());
        if ![0, 1, files, strikes].contains(&self.station.len()) {
            bail!(WrongCall(format!(
                "--station has {} names for {strikes} shots in {files} files",
                self.station.len()
            )));
        }
        // A file with strikes both ways is complete, so its station 1 is not another file's station 1.
        let mut signs: BTreeMap<&PathBuf, [bool; 2]> = BTreeMap::new();
        for (shot, origin) in records.shots.iter().zip(&records.origins) {
            let seen = signs.entry(&origin.file).or_default();
            shot.number(fact::POLARITY).into_iter().for_each(|sign| seen[usize::from(sign > 0.0)] = true);
        }
        let places: BTreeMap<&PathBuf, usize> = self.files.iter().zip(0..).collect();
        let mut owners: BTreeMap<String, &PathBuf> = BTreeMap::new();
        let mut clash = false;
        for (shot, origin) in records.shots.iter().zip(&records.origins) {
            clash |= !origin.unreadable && *owners.entry(stated(shot)).or_insert(&origin.file) != &origin.file;
        }
        for ((shot, origin), turn) in records.shots.iter_mut().zip(&records.origins).zip(0usize..) {
            let name = match (self.strikes_per_station, self.station.len()) {
                (Some(count), _) => (turn / count + 1).to_string(),
                (None, 0) if clash && signs[&origin.file] == [true; 2] => {
                    format!("{}:{}", origin.file_name(), stated(shot))
                }
                (None, 0) => continue,
                (None, names) if names == files => self.station[places[&origin.file]].clone(),
                (None, names) => self.station[turn % names].clone(),
            };
            shot.facts.set(fact::STATION, name);
        }
        Ok(())
    }
}

fn stated(shot: &Shot) -> String {
    shot.text(fact::STATION).map_or_else(|| shot.number(fact::STATION).unwrap_or(1.0).to_string(), String::from)
}

impl Measured {
    /// A row for each station.
    pub fn table(&self) -> Table {
        let rows: Vec<_> = self.stations.iter().filter_map(|station| Some((station, station.nearest()?))).collect();
        let mut columns = arrivals(&rows);
        columns.estimate("vs", "_m_s", |(station, _)| station.vs_m_s);
        columns.estimate("wavelength", "_m", |(station, _)| station.wavelength_m);
        columns.estimate("attenuation", "_np_m", |(station, _)| station.attenuation_np_m);
        columns.estimate("qs", "", |(station, _)| station.qs);
        columns.number("thousand_over_qs", |(station, _)| Some(1000.0 / station.qs?.value));
        columns.text("vs_from", |(station, _)| match (&station.line, station.vs_m_s) {
            (Some(_), _) => "phase",
            (None, Some(_)) => "first break",
            (None, None) => "",
        });
        columns.flagged("shear", |(station, _)| &station.flags)
    }

    fn by_geophone(&self) -> Table {
        let rows: Vec<_> =
            self.stations.iter().flat_map(|station| station.geophones.iter().map(move |one| (station, one))).collect();
        let mut columns = arrivals(&rows);
        columns.estimate("vs", "_m_s", |(_, geophone)| geophone.vs_m_s);
        columns.flagged("shear", |(_, geophone)| &geophone.flags)
    }
}

/// The columns that describe the wave at a geophone.
fn arrivals<'a>(rows: &'a [(&'a Station, &'a Geophone)]) -> Columns<'a, (&'a Station, &'a Geophone)> {
    let mut columns = Columns::of(rows);
    columns.text("station", |(station, _)| &station.name);
    columns.count("strikes", |(_, geophone)| geophone.strikes);
    columns.number("offset_m", |(_, geophone)| geophone.offset_m);
    columns.number("time_s", |(_, geophone)| geophone.pick.time_s);
    columns.sigma("sigma_s", |(_, geophone)| geophone.pick.sigma_s);
    columns.text("picked_by", |(_, geophone)| geophone.pick.picked_by.name());
    columns.estimate("frequency", "_hz", |(_, geophone)| geophone.frequency_hz);
    columns.estimate("amplitude", "", |(_, geophone)| geophone.amplitude);
    columns.sigma("azimuth_deg", |(_, geophone)| geophone.azimuth_deg);
    columns
}
