//! The coherence map in SIMD.
//!
//! Time is cut into segments, one to a lane, and row `j` holds sample `j` of every segment. A delay is then a choice of
//! row, so loads are aligned and each serves two interpolations. A window is the tail of one segment, some whole ones
//! and the head of another: sums of positive terms only, which keep a quiet window exact after a loud one.

use super::{Coherence, Semblance};
use ndarray::ArrayView2;
use pulp::{Simd, WithSimd, bytemuck};

/// Floats in a cache line.
const LINE: usize = 16;
/// Rows are computed in blocks of at most this many, as many as the registers hold.
const BLOCK: usize = 8;

/// Floats that start on a cache line.
#[derive(Debug, Clone, Default)]
pub(super) struct Aligned {
    floats: Vec<f32>,
    start: usize,
}

impl Aligned {
    pub(super) fn as_slice(&self) -> &[f32] {
        &self.floats[self.start..]
    }

    fn at_least(&mut self, length: usize) -> &mut [f32] {
        self.floats.resize(self.floats.len().max(length + LINE), 0.0);
        self.start = self.floats.as_ptr().align_offset(LINE * size_of::<f32>()).min(LINE);
        &mut self.floats[self.start..]
    }
}

/// How time is folded.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Shape {
    /// Samples in a segment; no more than the window.
    rows: usize,
    /// Segments, in whole vectors.
    width: usize,
}

impl Shape {
    pub(super) fn cells(self) -> usize {
        self.rows * self.width
    }

    pub(super) fn cell(self, sample: usize) -> usize {
        sample % self.rows * self.width + sample / self.rows
    }
}

pub(super) struct Run<'a, 't> {
    pub(super) plan: &'a Semblance,
    pub(super) traces: ArrayView2<'t, f32>,
    pub(super) noise_power: f32,
    pub(super) map: &'a mut Coherence,
}

impl WithSimd for Run<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.fill::<S, BLOCK>(simd) } else { self.fill::<S, { BLOCK / 2 }>(simd) }
    }
}

#[inline(always)]
fn load<S: Simd>(from: &[f32], at: usize) -> S::f32s {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[at..at + S::F32_LANES]))
}

#[inline(always)]
fn store<S: Simd>(to: &mut [f32], at: usize, value: S::f32s) {
    to[at..at + S::F32_LANES].copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&value)));
}

impl Run<'_, '_> {
    #[inline(always)]
    fn fill<S: Simd, const N: usize>(self, simd: S) {
        let Self { plan, traces, noise_power, map } = self;
        let (lanes, receivers, window) = (S::F32_LANES, plan.receivers, plan.window);
        let vectors = plan.samples.div_ceil(lanes * window);
        let shape = Shape { rows: plan.samples.div_ceil(lanes * vectors), width: lanes * vectors };
        let Shape { rows, width } = shape;
        map.shape = shape;

        let longest = plan.moveouts.iter().map(|(whole, _)| *whole as usize).max().unwrap_or(0);
        let folded_rows = longest + rows + BLOCK + 1;
        // A row of sums is read up to a window's worth of segments past its end.
        let stride = width + (window / rows + 1).next_multiple_of(lanes);
        let sums = (rows + BLOCK + 1) * stride;
        let work = map.work.at_least(4 * sums + receivers * width * folded_rows);
        let (work, folded) = work.split_at_mut(4 * sums);
        work.fill(0.0);
        fold(traces, folded, shape, lanes, folded_rows);
        let folded = S::as_simd_f32s(folded).0;
        let (squares, heads) = work.split_at_mut(2 * sums);

        let zero = simd.splat_f32s(0.0);
        let count = simd.splat_f32s(receivers as f32);
        let floor = simd.splat_f32s((noise_power * (receivers * receivers * window) as f32).max(f32::MIN_POSITIVE));
        let values = map.values.at_least(map.slownesses * shape.cells());
        for (moveouts, out) in plan.moveouts.chunks_exact(receivers).zip(values.chunks_exact_mut(shape.cells())) {
            for vector in 0..vectors {
                let (mut coherent, mut total) = (zero, zero);
                for first in (0..rows).step_by(N) {
                    let (mut stack, mut power) = ([zero; N], [zero; N]);
                    for (receiver, &(whole, part)) in moveouts.iter().enumerate() {
                        let at = (receiver * vectors + vector) * folded_rows + whole as usize + first;
                        let (trace, part) = (&folded[at..at + N + 1], simd.splat_f32s(part));
                        for n in 0..N {
                            let x = simd.mul_add_e_f32s(part, simd.sub_f32s(trace[n + 1], trace[n]), trace[n]);
                            stack[n] = simd.add_f32s(stack[n], x);
                            power[n] = simd.mul_add_e_f32s(x, x, power[n]);
                        }
                    }
                    for n in 0..N {
                        let (at, square) = ((first + n) * stride + vector * lanes, simd.mul_f32s(stack[n], stack[n]));
                        (coherent, total) = (simd.add_f32s(coherent, square), simd.add_f32s(total, power[n]));
                        store::<S>(squares, at, square);
                        store::<S>(squares, sums + at, power[n]);
                        store::<S>(heads, at + stride, coherent);
                        store::<S>(heads, sums + at + stride, total);
                    }
                }
            }
            for lane in (0..width).step_by(lanes) {
                // From the last row up, where the window ends `ahead` segments on, after `head` rows of that one.
                let (mut ahead, mut head) = ((rows - 1 + window) / rows, (rows - 1 + window) % rows);
                let mut tail = [zero; 2];
                let between = |ahead: usize, half: usize| {
                    let whole = |segment| load::<S>(heads, half * sums + rows * stride + lane + segment);
                    (1..ahead).fold(zero, |sum, segment| simd.add_f32s(sum, whole(segment)))
                };
                let mut middle = [between(ahead, 0), between(ahead, 1)];
                for row in (0..rows).rev() {
                    let mut sum = [zero; 2];
                    for half in 0..2 {
                        tail[half] = simd.add_f32s(tail[half], load::<S>(squares, half * sums + row * stride + lane));
                        let end = load::<S>(heads, half * sums + head * stride + lane + ahead);
                        sum[half] = simd.add_f32s(simd.add_f32s(tail[half], middle[half]), end);
                    }
                    store::<S>(
                        out,
                        row * width + lane,
                        simd.div_f32s(sum[0], simd.mul_add_e_f32s(count, sum[1], floor)),
                    );
                    if head == 0 {
                        (ahead, head) = (ahead - 1, rows);
                        middle = [between(ahead, 0), between(ahead, 1)];
                    }
                    head -= 1;
                }
            }
        }
    }
}

/// Lays out each trace as vectors of rows, with rows enough past the segment's end for the longest delay.
#[inline(always)]
fn fold(traces: ArrayView2<'_, f32>, folded: &mut [f32], shape: Shape, lanes: usize, folded_rows: usize) {
    let mut blocks = folded.chunks_exact_mut(lanes * folded_rows);
    for trace in traces.rows() {
        for (first, block) in (0..shape.width).step_by(lanes).zip(&mut blocks) {
            for row in 0..folded_rows {
                let at = |lane: usize| trace.get((first + lane) * shape.rows + row).copied().unwrap_or(0.0);
                if row < shape.rows {
                    block[row * lanes..][..lanes].iter_mut().enumerate().for_each(|(lane, cell)| *cell = at(lane));
                } else {
                    // This row is an earlier one, moved along by a lane.
                    let earlier = (row - shape.rows) * lanes;
                    block.copy_within(earlier + 1..earlier + 1 + lanes, row * lanes);
                    block[row * lanes + lanes - 1] = at(lanes - 1);
                }
            }
        }
    }
}
