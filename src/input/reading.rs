use super::source::{Input, without_corrections};
use crate::{Monitor, Result};
use sonolith_formats::{ReadOptions, Source};
use std::path::{Path, PathBuf};

/// How a job reads its waveforms.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reading {
    /// What the files do not say about themselves.
    pub options: ReadOptions,
    /// The names of the streams to use, in any letter case. With none, a job takes those of its own kind.
    pub streams: Vec<String>,
    /// Leaves out the user's [corrections](crate::corrections).
    pub ignore_corrections: bool,
    /// Lets a job on pulses or geophones go on past a file that cannot be read. Its result then holds the error.
    pub skip_unreadable: bool,
}

impl Reading {
    /// Opens a file of any format.
    pub fn open(&self, input: &Input, monitor: &Monitor) -> Result<Box<dyn Source>> {
        let mut source = input.open(&self.options, monitor)?;
        monitor.warn_of(source.take_warnings());
        Ok(source)
    }

    /// Whether a stream is among those that were named, or none were.
    pub fn takes(&self, source: &dyn Source, stream: usize) -> bool {
        self.streams.is_empty() || self.streams.iter().any(|name| streams_named(source, name).contains(&stream))
    }

    /// Each input's name with its contents, one after another. Files that each hold one receiver, or one component
    /// of crossed dipoles, come as one array, and files of corrections are passed over.
    pub fn open_each<'a>(
        &'a self,
        inputs: &[Input],
        monitor: &'a Monitor,
    ) -> Result<impl Iterator<Item = Result<(PathBuf, Box<dyn Source>)>> + use<'a>> {
        let mut inputs = without_corrections(inputs, monitor);
        let (monitor, kept) = monitor.keeping();
        let files: Vec<&Path> = inputs.iter().map(Input::file).collect::<Option<_>>().unwrap_or_default();
        let mut array = None;
        if let Some(crossed) = sonolith_formats::open_crossed_dipoles(&files, &self.options)? {
            let [xx, others @ ..] = crossed.places.map(|place| inputs[place].name().to_owned());
            inputs.retain(|input| !others.iter().any(|other| other == input.name()));
            array = Some((xx, crossed.source));
        } else if let Some(receivers) = sonolith_formats::open_receivers(&files, &self.options)? {
            inputs.truncate(1);
            array = Some((inputs[0].name().to_owned(), receivers));
        }
        let (count, mut kept) = (inputs.len(), Some(kept));
        Ok((1..).zip(inputs).map(move |(number, input)| {
            let mut source = match array.take_if(|(name, _)| name == input.name()) {
                Some((_, array)) => array,
                None => input.open(&self.options, &monitor)?,
            };
            monitor.warn_of(source.take_warnings());
            // Taking the diagnostics sums up the warnings that were repeated.
            if let Some(kept) = kept.take_if(|_| number == count) {
                kept.take();
            }
            Ok((input.name().into(), source))
        }))
    }
}

/// The numbers of the streams that a user means by a name. Letter case counts only if some stream matches it exactly.
pub fn streams_named(source: &dyn Source, name: &str) -> Vec<usize> {
    let streams = source.streams();
    let matching = |is_meant: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..streams.len()).filter(|&index| is_meant(&streams[index].0.name)).collect()
    };
    let exact = matching(&|own| own == name);
    if exact.is_empty() { matching(&|own| own.to_lowercase() == name.to_lowercase()) } else { exact }
}
