//! Which array channels are streams of shots, and what is known about them.

use super::frame::{Channel, Frame, LEAST_SAMPLES};
use super::survey::Survey;
use super::values::{self, Bytes};
use crate::binary::{self, Fields};
use crate::{ReadOptions, Tool, limits};
use sonolith_waveform::{Kind, SampleType, Samples, Stream, fact};

/// Schlumberger's DSI: each channel, its kind, and the parameter that holds its sample interval. The order of the
/// crossed dipoles' four components is not stated in a file, so they stay of no kind until the user gives it.
const DSI: [(&str, Kind, &str); 5] = [
    ("PWF1", Kind::Dipole, "DSI1"),
    ("PWF2", Kind::Dipole, "DSI2"),
    ("PWF3", Kind::Monopole, "DSI3"),
    ("PWF4", Kind::Monopole, "DSI4"),
    ("PWFX", Kind::Other, "DSIX"),
];
/// A curve of another frame is not interpolated across a longer gap than this.
const LONGEST_GAP_M: f64 = 1.0;
const FACTS: [&str; 3] = [fact::DEPTH_M, fact::DENSITY_KG_M3, fact::HOLE_DIAMETER_M];

/// Where a stream's shots are.
pub(super) struct Waveforms {
    pub(super) frame: usize,
    /// One channel with every receiver, or one for each.
    pub(super) channels: Vec<usize>,
    /// Facts with a value for each row.
    pub(super) facts: Vec<(&'static str, Vec<f64>)>,
}

/// A channel's receivers and samples, and whether it runs through the receivers fastest.
fn shape(channel: &Channel) -> (usize, usize, bool) {
    match channel.dimensions[..] {
        [receivers @ ..LEAST_SAMPLES, samples] => (receivers, samples, true),
        [samples, ..] => (channel.count / samples, samples, false),
        [] => (1, 1, false),
    }
}

/// The streams of every frame. `said` gets what the user should know about them.
pub(super) fn find(
    survey: &Survey,
    options: &ReadOptions,
    said: &mut Vec<String>,
) -> Result<Vec<(Stream, Waveforms)>, String> {
    let (mut found, mut unknown) = (Vec::<(Stream, Waveforms)>::new(), Vec::new());
    for (index, frame) in survey.frames.iter().enumerate().filter(|(_, frame)| frame.rows > 0) {
        let position =
            |name: &String| frame.channels.iter().position(|channel| channel.name.eq_ignore_ascii_case(name));
        for (at, first) in frame.channels.iter().enumerate().filter(|(_, channel)| channel.may_be_waveform()) {
            let map = options.maps.iter().find(|map| map.channels.iter().any(|name| position(name) == Some(at)));
            let channels = match map {
                Some(map) if position(&map.channels[0]) != Some(at) => continue,
                Some(map) => {
                    let alike = |name| {
                        position(name).filter(|at| {
                            (frame.channels[*at].code, &frame.channels[*at].dimensions)
                                == (first.code, &first.dimensions)
                        })
                    };
                    let unlike = |name| {
                        format!(
                            "frame `{}` has no channel `{name}` of the same shape as `{}`",
                            frame.name.2, first.name
                        )
                    };
                    map.channels.iter().map(|name| alike(name).ok_or_else(|| unlike(name))).collect::<Result<_, _>>()?
                }
                None => vec![at],
            };
            let dsi = DSI.iter().find(|(name, ..)| first.name.eq_ignore_ascii_case(name));
            let stated = dsi.and_then(|(.., parameter)| survey.times.get(&(frame.file, (*parameter).into())).copied());
            let given = map.and_then(|map| map.facts.number(fact::DT_S)).or(options.facts.number(fact::DT_S));
            let (receivers, samples, _) = shape(first);
            let Some(dt_s) = given.or(stated).filter(|dt_s| *dt_s > 0.0) else {
                unknown.push(format!("`{}` ({receivers} x {samples})", first.name));
                continue;
            };

            let earlier = found
                .iter()
                .filter(|(_, other)| survey.frames[other.frame].channels[other.channels[0]].name == first.name)
                .count();
            let name = if earlier == 0 { first.name.clone() } else { format!("{}_{}", first.name, earlier + 1) };
            let sample_type = values::word(first.code).map_or(SampleType::F64, |word| word.sample_type());
            let mut stream = Stream::new(
                name,
                dsi.map_or(Kind::Other, |dsi| dsi.1),
                receivers * channels.len(),
                samples,
                sample_type,
            );
            limits::check_stream(frame.rows, stream.channels, samples, sample_type.bytes())?;
            if found.len() == limits::STREAMS {
                return Err(format!("it has over {} channels of waveforms; it may be damaged", limits::STREAMS));
            }
            stream.facts.set(fact::DT_S, dt_s);
            if dsi.is_some() {
                said.extend(Tool::Dsi.place_unless_given(&mut stream, options));
            }
            if stream.kind == Kind::Other && dsi.is_some() && map.is_none() {
                said.push(format!(
                    "`{}` is not used as crossed dipoles until --map gives the order of its components",
                    stream.name
                ));
            }
            if frame.curves[0].is_none() {
                said.push(format!("frame `{}` has no depth in a known unit", frame.name.2));
            }
            found.push((stream, Waveforms { frame: index, channels, facts: facts(frame, &survey.frames) }));
        }
    }
    unknown.dedup();
    if !unknown.is_empty() {
        let listed = unknown.iter().take(12).cloned().collect::<Vec<_>>().join(", ");
        said.push(format!(
            "{listed} may be waveforms, of no known sample interval; to read one, say --map NAME=monopole,10us,9ft:6in"
        ));
    }
    Ok(found)
}

/// Depth, density and caliper: the frame's own, else those of another frame of the same logical file, by depth.
fn facts(frame: &Frame, all: &[Frame]) -> Vec<(&'static str, Vec<f64>)> {
    let borrowed = |n: usize| {
        let lenders = all.iter().filter(|other| other.file == frame.file);
        let (depths, curve) =
            lenders.filter_map(|other| other.curves[0].as_ref().zip(other.curves[n].as_ref())).next()?;
        let mut points: Vec<(f64, f64)> = depths.values.iter().copied().zip(curve.values.iter().copied()).collect();
        points.retain(|(depth, value)| (depth + value).is_finite());
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let at = |depth: &f64| {
            let next = points.partition_point(|point| point.0 < *depth);
            let below = points.get(next)?;
            let above = if below.0 == *depth { below } else { points.get(next.checked_sub(1)?)? };
            let gap = Some(below.0 - above.0).filter(|gap| *gap <= LONGEST_GAP_M)?;
            Some(above.1 + (below.1 - above.1) * (depth - above.0) / gap.max(f64::MIN_POSITIVE))
        };
        Some(frame.curves[0].as_ref()?.values.iter().map(|depth| at(depth).unwrap_or(f64::NAN)).collect())
    };
    let values = |n: usize| frame.curves[n].as_ref().map(|curve| curve.values.clone()).or_else(|| borrowed(n));
    (0..FACTS.len()).filter_map(|n| Some((FACTS[n], values(n)?))).collect()
}

impl Waveforms {
    /// One row's samples. `decoded` is work space.
    pub(super) fn samples(
        &self,
        frame: &Frame,
        cells: &[Bytes<'_>],
        stream: &Stream,
        decoded: &mut Vec<u8>,
    ) -> Result<Samples, String> {
        decoded.clear();
        for &at in &self.channels {
            let (channel, mut cell, start) = (&frame.channels[at], cells[at], decoded.len());
            match values::word(channel.code) {
                Some(word) => word.decode(Fields { bytes: cell.0, big_endian: true }, decoded),
                None => {
                    decoded.extend(std::iter::from_fn(|| cell.value(channel.code)?.number()).flat_map(f64::to_le_bytes))
                }
            }
            if let (receivers @ (2..), _, true) = shape(channel) {
                let (interleaved, width) = (decoded.split_off(start), stream.sample_type.bytes());
                decoded.extend(
                    (0..receivers)
                        .flat_map(|receiver| interleaved.chunks(width).skip(receiver).step_by(receivers))
                        .flatten(),
                );
            }
        }
        binary::samples(stream.sample_type, stream.channels, decoded)
    }
}
