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
    lanes: usize,
}

impl Shape {
    pub(super) fn cells(self) -> usize {
        self.rows * self.width
    }

    pub(super) fn cell(self, sample: usize) -> usize {
        let (segment, row) = (sample / self.rows, sample % self.rows);
        // The lanes are a power of two.
        let lane = segment & (self.lanes - 1);
        (segment - lane) * self.rows + row * self.lanes + lane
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

/// A vector from any place in each half of a row.
#[inline(always)]
fn load_pair<S: Simd>(row: &[f32], at: usize, half: usize) -> [S::f32s; 2] {
    let (first, second) = (&row[at..at + S::F32_LANES], &row[half + at..half + at + S::F32_LANES]);
    [
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(first)),
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(second)),
    ]
}

#[inline(always)]
fn add<S: Simd>(simd: S, a: [S::f32s; 2], b: [S::f32s; 2]) -> [S::f32s; 2] {
    [simd.add_f32s(a[0], b[0]), simd.add_f32s(a[1], b[1])]
}

impl Run<'_, '_> {
    #[inline(always)]
    fn fill<S: Simd, const N: usize>(self, simd: S) {
        let Self { plan, traces, noise_power, map } = self;
        let (lanes, receivers, window) = (S::F32_LANES, plan.receivers, plan.window);
        let vectors = plan.samples.div_ceil(lanes * window);
        let shape = Shape { rows: plan.samples.div_ceil(lanes * vectors), width: lanes * vectors, lanes };
        let Shape { rows, width, .. } = shape;
        map.shape = shape;

        let longest = plan.moveouts.iter().map(|(whole, _)| *whole as usize).max().unwrap_or(0);
        let folded_rows = longest + rows + BLOCK + 1;
        // A row of sums is read up to a window's worth of segments past its end.
        let stride = width + (window / rows + 1).next_multiple_of(lanes);
        let padded_rows = rows.next_multiple_of(N);
        let (heads_length, squares_length) = (2 * stride * (padded_rows + 1), 2 * width * padded_rows);
        let work = map.work.at_least(heads_length + squares_length + receivers * width * folded_rows);
        // Each row of `heads` holds the sums of the rows before it: of the stack's squares, then of the traces'.
        let (heads, work) = work.split_at_mut(heads_length);
        let (squares, folded) = work.split_at_mut(squares_length);
        let folded = &mut folded[..receivers * width * folded_rows];
        heads.fill(0.0);
        fold(traces, folded, shape, lanes, folded_rows);
        let (folded, squares) = (S::as_simd_f32s(folded).0, S::as_mut_simd_f32s(squares).0.as_chunks_mut::<2>().0);

        let zero = simd.splat_f32s(0.0);
        let count = simd.splat_f32s(receivers as f32);
        let floor = simd.splat_f32s((noise_power * (receivers * receivers * window) as f32).max(f32::MIN_POSITIVE));
        let values = map.values.at_least(map.slownesses * shape.cells());
        for (moveouts, out) in plan.moveouts.chunks_exact(receivers).zip(values.chunks_exact_mut(shape.cells())) {
            let groups = folded.chunks_exact(receivers * folded_rows).zip(squares.chunks_exact_mut(padded_rows));
            for (vector, (traces, squares)) in groups.enumerate() {
                for (block, squares) in squares.as_chunks_mut::<N>().0.iter_mut().enumerate() {
                    *squares = stack::<S, N>(simd, &traces[block * N..], folded_rows, moveouts);
                }
                let (mut sums, across) = ([zero; 2], 2 * stride / lanes);
                for (head, squares) in
                    S::as_mut_simd_f32s(heads).0.chunks_exact_mut(across).skip(1).zip(&squares[..rows])
                {
                    sums = add(simd, sums, *squares);
                    (head[vector], head[across / 2 + vector]) = sums.into();
                }
            }
            let groups = S::as_mut_simd_f32s(out).0.chunks_exact_mut(rows).zip(squares.chunks_exact(padded_rows));
            for (vector, (out, squares)) in groups.enumerate() {
                // The windows of the last rows end one segment further on than those of the first.
                let (ahead, turn) = (window / rows, rows - window % rows);
                let mut tail = [zero; 2];
                for (part, ahead, first_head) in [(turn..rows, ahead + 1, 0), (0..turn, ahead, rows - turn)] {
                    let (totals, mut between) = (&heads[2 * stride * rows..], [zero; 2]);
                    for segment in 1..ahead {
                        between = add(simd, between, load_pair::<S>(totals, vector * lanes + segment, stride));
                    }
                    let heads = heads[2 * stride * first_head..][..2 * stride * part.len()].chunks_exact(2 * stride);
                    for ((out, squares), head) in out[part.clone()].iter_mut().zip(&squares[part]).zip(heads).rev() {
                        tail = add(simd, tail, *squares);
                        let rest = add(simd, between, load_pair::<S>(head, vector * lanes + ahead, stride));
                        let [coherent, total] = add(simd, tail, rest);
                        *out = simd.div_f32s(coherent, simd.mul_add_e_f32s(count, total, floor));
                    }
                }
            }
        }
    }
}

/// For `N` rows along one moveout: the square of the traces' sum, and the sum of their squares.
#[inline(always)]
fn stack<S: Simd, const N: usize>(
    simd: S,
    traces: &[S::f32s],
    apart: usize,
    moveouts: &[(u32, f32)],
) -> [[S::f32s; 2]; N] {
    let mut sums = [[simd.splat_f32s(0.0); 2]; N];
    // The nearest receiver needs no interpolation.
    let still = usize::from(moveouts[0] == (0, 0.0));
    if still == 1 {
        for (sums, x) in sums.iter_mut().zip(&traces[..N]) {
            *sums = [*x, simd.mul_f32s(*x, *x)];
        }
    }
    for (receiver, &(whole, part)) in moveouts.iter().enumerate().skip(still) {
        let (trace, part) = (&traces[receiver * apart + whole as usize..][..N + 1], simd.splat_f32s(part));
        for (n, [sum, power]) in sums.iter_mut().enumerate() {
            let x = simd.mul_add_e_f32s(part, simd.sub_f32s(trace[n + 1], trace[n]), trace[n]);
            (*sum, *power) = (simd.add_f32s(*sum, x), simd.mul_add_e_f32s(x, x, *power));
        }
    }
    for [sum, _] in &mut sums {
        *sum = simd.mul_f32s(*sum, *sum);
    }
    sums
}

/// Lays out each vector of segments as its traces' rows, with enough past the segment's end for the longest delay.
#[inline(always)]
fn fold(traces: ArrayView2<'_, f32>, folded: &mut [f32], shape: Shape, lanes: usize, folded_rows: usize) {
    let mut blocks = folded.chunks_exact_mut(lanes * folded_rows);
    for first in (0..shape.width).step_by(lanes) {
        for (trace, block) in traces.rows().into_iter().zip(&mut blocks) {
            let trace = trace.as_standard_layout();
            let trace = trace.as_slice().and_then(|trace| trace.get(first * shape.rows..)).unwrap_or_default();
            block.fill(0.0);
            for (lane, segment) in trace.chunks(shape.rows).take(lanes).enumerate() {
                block.chunks_exact_mut(lanes).zip(segment).for_each(|(row, x)| row[lane] = *x);
            }
            // Each further row is an earlier one, moved along by a lane.
            for row in shape.rows..folded_rows {
                let earlier = (row - shape.rows) * lanes + 1;
                block.copy_within(earlier..earlier + lanes, row * lanes);
                block[row * lanes + lanes - 1] = trace.get((lanes - 1) * shape.rows + row).copied().unwrap_or(0.0);
            }
        }
    }
}
