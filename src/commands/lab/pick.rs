use super::columns::Columns;
use super::picking::Picking;
use super::records::{self, Failure, Origin, Reading};
use super::sgt::Sgt;
use crate::output::{Output, Staged};
use anyhow::Result;
use rayon::prelude::*;
use sonolith_processing::pick::{self, pick_shot};
use sonolith_waveform::{Shot, Table, fact};
use std::io::Write;
use std::path::PathBuf;

/// Samples that are picked at a time, so that memory does not grow with the survey.
const BLOCK_SAMPLES: usize = 1 << 21;

/// Pick the first break on every trace
///
/// A line of geophones is picked as a whole, so that neighbours guide each other. With -o FILE.sgt the picks are
/// written for pyGIMLi.
#[derive(clap::Args, Clone, Default)]
#[command(after_help = "Example:\n  sonolith pick shot*.seg2 -o picks.csv")]
pub struct Pick {
    /// Files of any format that sonolith reads
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub picking: Picking,
}

/// A shot with a pick for each channel.
pub struct Picked {
    pub origin: Origin,
    pub shot: Shot,
    pub picks: Vec<pick::Pick>,
}

impl Pick {
    pub fn run(self) -> Result<()> {
        let inputs = records::protected(&self.files);
        let is_sgt = |path: &&PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sgt"));
        if let Some(path) = self.output.output.as_ref().filter(is_sgt) {
            let (staged, mut sgt) = (Staged::new(path, &inputs, self.output.force)?, Sgt::default());
            let failures = self.pick(|block| block.iter().try_for_each(|picked| sgt.add(picked)))?;
            if failures.len() < self.files.len() {
                staged.create()?.write_all(sgt.text().as_bytes())?;
                staged.commit()?;
            }
            return records::report(&failures);
        }
        let (mut sink, mut written) = (self.output.open(&inputs)?, false);
        let failures = self.pick(|block| {
            written = true;
            sink.write(&table(&block))
        })?;
        if written {
            sink.finish()?;
        }
        records::report(&failures)
    }

    /// Picks every shot and hands them over in blocks, in order. Gives the files that could not be read.
    pub fn pick(&self, mut take: impl FnMut(Vec<Picked>) -> Result<()>) -> Result<Vec<Failure>> {
        let options = self.picking.options()?;
        let mut flush = |block: Vec<(Origin, Shot)>| {
            let pick = |(origin, shot): (Origin, Shot)| Picked {
                picks: pick_shot(&shot, &options, |channel| origin.own(channel)),
                origin,
                shot,
            };
            if block.is_empty() { Ok(()) } else { take(block.into_par_iter().map(pick).collect()) }
        };
        let (mut failures, mut block, mut samples, mut taken) = (Vec::new(), Vec::new(), 0, Ok(()));
        for file in &self.files {
            let read = self.reading.each(file, None, |origin, shot| {
                samples += shot.stream().channels * shot.stream().samples;
                block.extend(taken.is_ok().then_some((origin, shot)));
                if samples >= BLOCK_SAMPLES && taken.is_ok() {
                    (taken, samples) = (flush(std::mem::take(&mut block)), 0);
                }
            });
            std::mem::replace(&mut taken, Ok(()))?;
            failures.extend(read.err().map(|error| Failure::new(file, &error)));
        }
        flush(block)?;
        Ok(failures)
    }
}

/// A row for each trace.
pub fn table(shots: &[Picked]) -> Table {
    let rows: Vec<(&Picked, usize)> =
        shots.iter().flat_map(|shot| (0..shot.picks.len()).map(move |channel| (shot, channel))).collect();
    let mut columns = Columns::of(&rows);
    columns.text("file", |(picked, _)| picked.origin.file_name());
    columns.text("stream", |(picked, _)| &picked.origin.stream);
    columns.count("shot", |(picked, _)| picked.origin.shot + 1);
    columns.count("channel", |(_, channel)| channel + 1);
    columns.number("offset_m", |(picked, channel)| picked.shot.fact(fact::OFFSET_M)?.number_for(*channel));
    columns.number("time_s", |(picked, channel)| picked.picks[*channel].time_s);
    columns.sigma("sigma_s", |(picked, channel)| picked.picks[*channel].sigma_s);
    columns.text("picked_by", |(picked, channel)| picked.picks[*channel].picked_by.name());
    columns.flagged("picks", |(picked, channel)| &picked.picks[*channel].flags)
}
