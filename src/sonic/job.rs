use super::log::Log;
use super::well::{Borehole, Well};
use crate::corrections::Strokes;
use crate::error::require;
use crate::input::{Input, Reading, files_of};
use crate::{Monitor, Result, sidecar};
use sonolith_processing::sonic::{Overlap, SlownessUnit};
use std::path::{Path, PathBuf};

/// Measures a logging run, on the threads of the current rayon pool.
///
/// ```
/// let mut job = sonolith::sonic::Job::new(["tests/data/recording-v1.h5"]);
/// job.borehole.density_kg_m3 = Some(2000.0);
/// let log = job.run()?;
///
/// let vs_m_s = log.levels[0].shear.unwrap().velocity_m_s();
/// assert!((vs_m_s.value - 750.0).abs() < 15.0);
/// let mu_gpa = log.table().column("mu_gpa").unwrap().number(0).unwrap();
/// assert!((mu_gpa - 1.125).abs() < 0.05);
/// # Ok::<(), sonolith::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Job {
    /// The waveforms. Several inputs are streams of one run.
    pub inputs: Vec<Input>,
    /// How they are read.
    pub reading: Reading,
    /// What is known of the hole and the rock.
    pub borehole: Borehole,
    /// How shots that pass the same rock are combined.
    pub overlap: Overlap,
    /// Adds each receiver's first-arrival time and amplitude to the table. One receiver is then enough.
    pub first_arrivals: bool,
    /// The unit of the table's slowness curves.
    pub slowness_unit: SlownessUnit,
    /// Hears of diagnostics, and of progress in depths.
    pub monitor: Monitor,
}

impl Job {
    /// A job with the usual settings.
    pub fn new(inputs: impl IntoIterator<Item: Into<Input>>) -> Self {
        Self { inputs: inputs.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// The files that it reads, which an output must not replace.
    pub fn files(&self) -> Vec<PathBuf> {
        let other_logs = self.borehole.logs.iter().map(|logs| &logs.table);
        let mut files = files_of(self.inputs.iter().chain(other_logs));
        files.extend(self.borehole.zones.clone());
        files.extend(self.first_file().map(|file| sidecar::path(file, sidecar::SLOWNESS)));
        files
    }

    /// Measures every depth, and applies the slownesses that the user has drawn.
    pub fn run(&self) -> Result<Log> {
        let (monitor, kept) = self.monitor.keeping();
        let strokes = self.strokes(&monitor)?;
        let mut log = self.measure(&monitor)?;
        strokes.apply(&mut log.levels);
        log.diagnostics = kept.take();
        Ok(log)
    }

    /// The log without the user's corrections.
    pub(crate) fn measure(&self, monitor: &Monitor) -> Result<Log> {
        require(!self.inputs.is_empty(), "name a file of array sonic")?;
        Log::measure(Well::open(self, monitor)?, self)
    }

    /// The file that corrections are kept beside.
    pub(crate) fn first_file(&self) -> Option<&Path> {
        self.inputs.iter().find(|input| !input.is_corrections())?.file()
    }

    pub(crate) fn strokes(&self, monitor: &Monitor) -> Result<Strokes> {
        let file = self.first_file().filter(|_| !self.reading.ignore_corrections);
        let Some(file) = file else { return Ok(Strokes::default()) };
        let strokes = Strokes::beside(file, monitor)?;
        if !strokes.0.is_empty() {
            let (path, count) = (sidecar::path(file, sidecar::SLOWNESS), strokes.0.len());
            monitor.note(format!("{}: applying {count} corrections; --no-corrections ignores them", path.display()));
        }
        Ok(strokes)
    }
}
