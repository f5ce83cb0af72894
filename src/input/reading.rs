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

    /// Each input's name with its contents, one after another. Files that each hold one receiver come as one array,
    /// and files of corrections are passed over.
    pub fn open_each<'a>(
        &'a self,
        inputs: &[Input],
        monitor: &'a Monitor,
    ) -> Result<impl Iterator<Item = Result<(PathBuf, Box<dyn Source>)>> + use<'a>> {
        let inputs = without_corrections(inputs, monitor);
        let files: Option<Vec<&Path>> = inputs.iter().map(Input::file).collect();
        let mut array = sonolith_formats::open_receivers(&files.unwrap_or_default(), &self.options)?;
        if let Some(array) = &mut array {
            monitor.warn_of(array.take_warnings());
        }
        let count = if array.is_some() { 1 } else { inputs.len() };
        Ok(inputs.into_iter().take(count).map(move |input| match array.take() {
            Some(array) => Ok((input.name().into(), array)),
            None => Ok((input.name().into(), self.open(&input, monitor)?)),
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
