use super::picking::Picking;
use super::records::{self, Reading, Records};
use super::sheet::Sheet;
use super::standards::Standards;
use crate::output::Output;
use crate::quantity::{any, not_negative, positive};
use anyhow::Result;
use sonolith_processing::pick::{UserPick, Wave};
use sonolith_processing::pulse::{
    self, DELAY_SIGMA_S, DENSITY_SIGMA_KG_M3, LENGTH_SIGMA_M, Measurement, Settings, Step,
};
use sonolith_waveform::units::Dimension::{Density, Length, Time};
use sonolith_waveform::{Kind, fact};
use std::num::NonZeroUsize;
use std::path::PathBuf;

const SAMPLE: &str = "The sample";

/// Measure velocity, Q and moduli by pulse transmission
///
/// Files in the order given are a series on one sample, and are aligned with each other.
#[derive(clap::Args, Clone, Default)]
#[command(after_help = "Examples:\n  sonolith pulse step*.csv --wave s --length 40.4mm --delay 5.99us\n  \
    sonolith pulse core.h5 --reference aluminium.h5 --frequency 750kHz\n  sonolith pulse --sheet campaign.csv")]
pub struct Pulse {
    /// Oscilloscope files or recordings
    #[arg(required_unless_present = "sheet", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run a campaign from a table with a row for each file, and join P and S at each step
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["files", "wave"])]
    pub sheet: Option<PathBuf>,
    /// Give a row for each step, with moduli, from recordings that state their waves
    #[arg(long, conflicts_with = "per_record")]
    join: bool,
    /// Give a row for each record of a sheet, not for each step
    #[arg(long)]
    per_record: bool,
    /// The receiver's channel [default: the one that is not the source]
    #[arg(long, value_name = "N")]
    channel: Option<NonZeroUsize>,
    /// The channel that records the source, as with bender elements [default: one that starts at the trigger]
    #[arg(long, value_name = "N")]
    source_channel: Option<NonZeroUsize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    pub reading: Reading,
    /// The sample's length, such as 40.4mm
    #[arg(long, value_parser = positive(Length), help_heading = SAMPLE)]
    length: Option<f64>,
    /// One standard deviation of the length
    #[arg(long, value_name = "LENGTH", value_parser = not_negative(Length), help_heading = SAMPLE)]
    length_sigma: Option<f64>,
    /// The sample's density, such as 2.31g/cm3
    #[arg(long, value_parser = positive(Density), help_heading = SAMPLE)]
    density: Option<f64>,
    /// One standard deviation of the density
    #[arg(long, value_name = "DENSITY", value_parser = not_negative(Density), help_heading = SAMPLE)]
    density_sigma: Option<f64>,
    /// The time spent outside the sample, such as 3.5us
    #[arg(long, value_name = "TIME", value_parser = any(Time), allow_hyphen_values = true, help_heading = "System delay")]
    delay: Option<f64>,
    /// One standard deviation of the delay
    #[arg(long, value_name = "TIME", value_parser = not_negative(Time), help_heading = "System delay")]
    delay_sigma: Option<f64>,
    #[command(flatten)]
    standards: Standards,
    #[command(flatten)]
    pub picking: Picking,
}

/// Everything that one run of `pulse` finds.
pub struct Measured {
    pub records: Records,
    /// One for each shot of the records.
    pub rows: Vec<Measurement>,
    pub settings: Settings,
    /// The rows joined, if the run is a campaign.
    pub steps: Option<Vec<Step>>,
}

impl Pulse {
    pub fn run(self) -> Result<()> {
        let sheet = self.read_sheet()?;
        let listed = sheet.iter().flat_map(Sheet::files);
        let inputs =
            records::protected(self.files.iter().chain(&self.sheet).chain(listed).chain(self.standards.files()));
        let mut sink = self.output.open(&inputs)?;
        let measured = self.measure_with(sheet)?;
        sink.write(&measured.table())?;
        sink.finish()?;
        records::report(&measured.records.failures)
    }

    /// Reads and measures, and prints no result.
    pub fn measure(&self) -> Result<Measured> {
        self.measure_with(self.read_sheet()?)
    }

    fn read_sheet(&self) -> Result<Option<Sheet>> {
        self.sheet.as_deref().map(Sheet::read).transpose()
    }

    fn measure_with(&self, sheet: Option<Sheet>) -> Result<Measured> {
        let mut settings = Settings::default();
        (settings.pick, settings.comparison) = (self.picking.options()?, self.standards.comparison()?);
        settings.channel = self.channel.map(|number| number.get() - 1);
        settings.source_channel = self.source_channel.map(|number| number.get() - 1);
        let (mut records, in_sheet) = match &sheet {
            Some(sheet) => sheet.records(&self.reading),
            None => (self.reading.all(&self.files, Kind::Pulse), Vec::new()),
        };
        records.require_some()?;
        let given = [
            (fact::LENGTH_M, self.length),
            (LENGTH_SIGMA_M, self.length_sigma),
            (fact::DENSITY_KG_M3, self.density),
            (DENSITY_SIGMA_KG_M3, self.density_sigma),
            (fact::DELAY_S, self.delay),
            (DELAY_SIGMA_S, self.delay_sigma),
            (fact::TEMPERATURE_C, self.standards.temperature),
        ];
        self.standards.calibrate(&mut records.shots, &self.reading, &settings)?;
        for shot in &mut records.shots {
            given
                .iter()
                .filter_map(|(name, value)| Some((*name, (*value)?)))
                .for_each(|(name, value)| shot.facts.set(name, value));
        }
        settings.references = self.standards.references(&self.reading, &settings)?;

        let own = |shot: usize, channel| {
            let origin = &records.origins[shot];
            let listed = in_sheet.get(shot).copied().flatten().filter(|_| !origin.unreadable);
            origin.own(channel).or(listed.map(UserPick::At))
        };
        let mut rows = pulse::measure(&records.shots, &settings, own);
        for (row, shot) in rows.iter_mut().zip(&records.shots).filter(|_| settings.pick.wave.is_none()) {
            let unknown = shot.text(fact::WAVE).filter(|name| Wave::from_name(name).is_none());
            row.flags.extend(unknown.map(|name| format!("the wave `{name}` is not P, S, S1 or S2, and is taken as P")));
        }
        for (row, _) in rows.iter_mut().zip(&records.origins).filter(|(_, origin)| origin.unreadable) {
            row.flags = vec!["unreadable file".into()];
        }
        let steps = (self.join || sheet.is_some() && !self.per_record).then(|| pulse::steps(&records.shots, &rows));
        Ok(Measured { records, rows, settings, steps })
    }
}
