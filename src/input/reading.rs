use super::source::Input;
use crate::{Monitor, Result};
use sonolith_formats::{ReadOptions, Source};
use std::path::Path;

/// How a job reads its waveforms.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reading {
    /// What the files do not say about themselves.
    pub options: ReadOptions,
    /// The names of the streams to use. With none, a job takes those of its own kind.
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

    /// Each input's name with its contents, one after another. Files that each hold one receiver come as one array.
    pub fn open_each<'a>(
        &'a self,
        inputs: &'a [Input],
        monitor: &'a Monitor,
    ) -> Result<impl Iterator<Item = Result<(&'a Path, Box<dyn Source>)>>> {
        let files: Option<Vec<&Path>> = inputs.iter().map(Input::file).collect();
        let mut array = sonolith_formats::open_receivers(&files.unwrap_or_default(), &self.options)?;
        if let Some(array) = &mut array {
            monitor.warn_of(array.take_warnings());
        }
        let count = if array.is_some() { 1 } else { inputs.len() };
        Ok(inputs[..count].iter().map(move |input| match array.take() {
            Some(array) => Ok((input.name(), array)),
            None => Ok((input.name(), self.open(input, monitor)?)),
        }))
    }
}
