//! Shots in memory, read as a file of them would be.

use crate::amended::Amended;
use crate::{Error, ReadOptions, Result, Source, limits};
use sonolith_waveform::{Shot, Stream};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Opens shots of one or several streams, in the order in which the streams first appear. Errors call them `name`.
pub fn open_shots(name: &Path, shots: Arc<[Shot]>, options: &ReadOptions) -> Result<Box<dyn Source>> {
    let mut memory = Memory { streams: Vec::new(), places: Vec::new(), shots: Arc::clone(&shots) };
    for (place, shot) in shots.iter().enumerate() {
        let known =
            memory.streams.iter().position(|(stream, _)| Arc::ptr_eq(stream, shot.stream()) || stream == shot.stream());
        let stream = known.unwrap_or(memory.streams.len());
        if stream == limits::STREAMS {
            return Err(Error::new(name, format!("there are over {stream} streams; let shots share their stream")));
        }
        if known.is_none() {
            memory.streams.push((Arc::clone(shot.stream()), 0));
            memory.places.push(Vec::new());
        }
        memory.streams[stream].1 += 1;
        memory.places[stream].push(place);
    }
    Amended::wrap(name, Box::new(memory), options)
}

struct Memory {
    streams: Vec<(Arc<Stream>, usize)>,
    /// Where each stream's shots are among all.
    places: Vec<Vec<usize>>,
    shots: Arc<[Shot]>,
}

impl Source for Memory {
    fn format(&self) -> &'static str {
        "memory"
    }

    fn streams(&self) -> &[(Arc<Stream>, usize)] {
        &self.streams
    }

    fn read_shots(&mut self, stream: usize, shots: Range<usize>) -> Result<Vec<Shot>> {
        let places = self.places[stream].iter().take(shots.end).skip(shots.start);
        Ok(places.map(|place| self.shots[*place].clone()).collect())
    }

    fn read_numbers(&mut self, stream: usize, fact: &str) -> Result<Vec<Option<f64>>> {
        Ok(self.places[stream].iter().map(|place| self.shots[*place].number(fact)).collect())
    }
}
