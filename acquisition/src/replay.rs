use sonolith_formats::{Result, Source};
use sonolith_waveform::{Shot, Stream};
use std::sync::Arc;

/// Samples read ahead in each stream.
const BLOCK_BYTES: usize = 256 << 10;

/// A file's shots in the order in which a tool fires them: one of each stream in turn.
pub struct Replay {
    source: Box<dyn Source>,
    /// For each stream, the number of the first shot that is read ahead, and those shots.
    blocks: Vec<(usize, Vec<Shot>)>,
}

impl Replay {
    /// Reads nothing yet.
    pub fn new(source: Box<dyn Source>) -> Self {
        Self { blocks: vec![(0, Vec::new()); source.streams().len()], source }
    }

    /// The file's streams.
    pub fn streams(&self) -> Vec<Arc<Stream>> {
        self.source.streams().iter().map(|(stream, _)| stream.clone()).collect()
    }

    /// The number of shots in all streams.
    pub fn shots(&self) -> usize {
        self.before_turn(usize::MAX)
    }

    fn before_turn(&self, turn: usize) -> usize {
        self.source.streams().iter().map(|(_, shots)| turn.min(*shots)).sum()
    }

    /// The shot of this number, counted from 0 over all streams, and the number of its stream.
    pub fn shot(&mut self, number: usize) -> Result<Option<(usize, Shot)>> {
        // Streams drop out as they end, so the turn is found by bisection.
        let (mut turn, mut later) = (0, number + 1);
        while later - turn > 1 {
            let middle = turn.midpoint(later);
            if self.before_turn(middle) <= number { turn = middle } else { later = middle }
        }
        let mut firing = self.source.streams().iter().enumerate().filter(|(_, (_, shots))| *shots > turn);
        let Some((stream, (header, _))) = firing.nth(number - self.before_turn(turn)) else { return Ok(None) };
        let count = (BLOCK_BYTES / header.shot_bytes().max(1)).clamp(1, 256);
        let (first, block) = &mut self.blocks[stream];
        if !(*first..*first + block.len()).contains(&turn) {
            (*first, *block) = (turn, self.source.read_shots(stream, turn..turn + count)?);
        }
        Ok(block.get(turn - *first).map(|shot| (stream, shot.clone())))
    }
}
