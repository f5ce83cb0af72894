//! What `acquire` and `replay` share: the progress of a run and the observer of its shots.

use crate::cli::console;
use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use sonolith_acquisition::{Journal, Outlet};
use sonolith_drivers::Stop;
use sonolith_waveform::Shot;
use std::io::{self, Write};
use std::path::Path;

/// Shots, and bytes of samples, that may wait for a slow observer. It misses those that come past that.
const OBSERVED_SHOTS: usize = 256;
const OBSERVED_BYTES: usize = 8 << 20;

/// Sees each shot once it is stored. It runs on its own thread, and can never hold up the recording.
pub type Observer<'a> = &'a mut (dyn FnMut(&Shot) + Send);

/// Completes what a killed run left at the path, and refuses to replace a recording unless forced.
pub fn claim(path: &Path, inputs: &[&Path], force: bool) -> Result<()> {
    sonolith_acquisition::recover(path)?.into_iter().for_each(console::warn);
    sonolith::output::guard(path, inputs, force)?;
    if path.is_file() && path.metadata()?.len() > 0 && !force {
        bail!("{}: a file exists here; choose another name, or pass --force to replace it", path.display());
    }
    Ok(())
}

/// One run through the pipeline.
pub struct Live<'a> {
    pub stop: &'a Stop,
    /// The number of shots in all, if the run goes to its end.
    pub expected: u64,
    /// Prints `{"stored": n}` after each sync.
    pub json: bool,
    pub observer: Observer<'a>,
}

impl Live<'_> {
    /// Runs `work`, which passes shots on to the observer and the progress bar through the closure that it gets.
    pub fn observe<T>(&mut self, done: u64, work: impl FnOnce(&mut dyn FnMut(Shot)) -> T) -> T {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} shots, {eta} left");
        let progress = ProgressBar::new(self.expected).with_position(done);
        progress.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let (sender, shots) = crossbeam_channel::bounded(OBSERVED_SHOTS);
        let (observer, bar) = (&mut *self.observer, &progress);
        let outcome = std::thread::scope(|scope| {
            scope.spawn(move || shots.iter().for_each(|shot| observer(&shot)));
            work(&mut move |shot: Shot| {
                bar.inc(1);
                if sender.len().saturating_mul(shot.stream().shot_bytes()) <= OBSERVED_BYTES {
                    let _ = sender.try_send(shot);
                }
            })
        });
        progress.finish_and_clear();
        outcome
    }

    /// Stores what `source` sends and, however that ends, completes the recording. Gives the number of shots in it.
    pub fn record(
        mut self,
        mut journal: Journal,
        source: impl FnOnce(&Outlet) -> sonolith_acquisition::Result<()> + Send,
    ) -> Result<u64> {
        let (stop, json) = (self.stop, self.json);
        let outcome = self.observe(journal.stored(), |pass_on| {
            sonolith_acquisition::store(&mut journal, stop, source, |shots, stored| {
                if json {
                    // The run matters more than a reader that has gone.
                    let _ = writeln!(io::stdout(), "{{\"stored\": {stored}}}");
                }
                shots.into_iter().for_each(&mut *pass_on);
            })
        });
        let finished = journal.finish();
        if let Ok(finished) = &finished {
            finished.warnings.iter().for_each(console::warn);
            match finished.shots {
                0 => console::say("no shot was taken, so nothing is written"),
                shots => console::say(format_args!("{}: {shots} shots", finished.path.display())),
            }
        }
        match (outcome, finished) {
            (Err(error), Err(unfinished)) if !error.is_stop() => bail!("{error}\n{unfinished}"),
            (Err(error), _) if !error.is_stop() => Err(error.into()),
            (_, finished) => Ok(finished?.shots),
        }
    }
}
