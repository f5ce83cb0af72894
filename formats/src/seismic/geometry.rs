//! Map coordinates into offsets and positions along a line.

use sonolith_waveform::{Facts, fact};

/// East and north, in metres.
pub(super) type Point = [f64; 2];

/// A line that is this many times longer in x than in y runs along x, and keeps the surveyor's numbers.
const ALONG_AXIS: f64 = 10.0;

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The facts of a shot with a source and a receiver position for each channel. Headers left at zero give none.
pub(super) fn facts(sources: Option<Vec<Point>>, receivers: &[Point]) -> Facts {
    let mut facts = Facts::new();
    let all = || receivers.iter().chain(sources.iter().flatten()).copied();
    let Some(origin) = receivers.first().copied().filter(|_| receivers.iter().any(|point| *point != [0.0; 2])) else {
        return facts;
    };
    let farthest = all().max_by(|a, b| distance(*a, origin).total_cmp(&distance(*b, origin))).unwrap_or(origin);
    let [east, north] = [farthest[0] - origin[0], farthest[1] - origin[1]];
    let along = |point: &Point| match () {
        () if east.abs() >= ALONG_AXIS * north.abs() => point[0],
        () if north.abs() >= ALONG_AXIS * east.abs() => point[1],
        () => ((point[0] - origin[0]) * east + (point[1] - origin[1]) * north) / east.hypot(north),
    };
    facts.set(fact::RECEIVER_X_M, receivers.iter().map(along).collect::<Vec<_>>());
    if let Some(sources) = &sources {
        facts.set(fact::OFFSET_M, sources.iter().zip(receivers).map(|(s, r)| distance(*s, *r)).collect::<Vec<_>>());
        if sources.iter().all(|source| *source == sources[0]) {
            facts.set(fact::SOURCE_X_M, along(&sources[0]));
        }
    }
    facts
}

/// Makes the offsets slant distances, if the receivers hang one under another and below the source, as in a borehole.
pub(super) fn add_depths(facts: &mut Facts, sources: &[Point], receivers: &[Point], below_source_m: &[f64]) {
    let in_one_hole = receivers.iter().all(|receiver| *receiver == receivers[0]);
    if in_one_hole && below_source_m.iter().all(|depth_m| *depth_m > 0.0) {
        let across_m = sources.iter().zip(receivers).map(|(source, receiver)| distance(*source, *receiver));
        let slant_m = across_m.zip(below_source_m).map(|(across_m, depth_m)| across_m.hypot(*depth_m));
        facts.set(fact::OFFSET_M, slant_m.collect::<Vec<_>>());
    }
}
