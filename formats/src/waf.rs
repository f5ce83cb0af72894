//! WellCAD's full-waveform export: a line of sample times, a line with the depth's unit, then a line for each depth.
//! A file holds one receiver.

use crate::binary::{Fields, Word};
use crate::loaded::{Loaded, Trace};
use crate::receivers::SAME_M;
use crate::text::{Lines, Separator, is_blank, number};
use crate::{Error, Result, Source, whole};
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Facts, Kind, SampleType, fact};
use std::path::Path;

/// Lines in which the heading is looked for.
const PROBE_LINES: usize = 12;
/// Times are written to two decimals of a microsecond, so they may be this share of a step off an even axis.
const UNEVEN: f64 = 0.05;
const ABSENT: [f64; 3] = [-999.25, -999.0, -99999.0];

struct Receiver {
    t0_s: f64,
    dt_s: f64,
    /// Each depth, with its samples as little-endian floats.
    rows: Vec<(f64, Vec<u8>)>,
}

fn decimal(cell: &str) -> Option<f64> {
    number(cell).or_else(|| number(&cell.replace(',', ".")))
}

/// The separator and the sample times, if this line is the heading.
fn heading(line: &str) -> Option<(Separator, Vec<f64>)> {
    b";\t,".iter().map(|mark| Separator::Byte(*mark)).find_map(|separator| {
        let mut cells = separator.split(line);
        cells.next().filter(|first| first.trim().eq_ignore_ascii_case("depth"))?;
        let times = cells
            .filter(|cell| !cell.trim().is_empty())
            .map(|cell| Dimension::Time.parse(&cell.replace(',', ".")).ok());
        Some((separator, times.collect::<Option<Vec<f64>>>().filter(|times| times.len() >= 4)?))
    })
}

pub(crate) fn is_waf(path: &Path) -> Result<bool> {
    Ok(Lines::open(path)?.first(PROBE_LINES)?.iter().any(|(_, line)| heading(line).is_some()))
}

fn read_receiver(path: &Path, loaded: &mut Loaded) -> Result<Receiver> {
    whole::check_whole(path)?;
    let (mut lines, mut found) = (Lines::open(path)?, None);
    while found.is_none() && lines.advance()? {
        found = heading(lines.line());
    }
    let (separator, times) = found.ok_or_else(|| Error::new(path, "it has no line of sample times"))?;
    let (t0_s, dt_s) = (times[0], (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64);
    if !(dt_s > 0.0
        && times.iter().zip(0u32..).all(|(time_s, n)| (time_s - t0_s - f64::from(n) * dt_s).abs() <= UNEVEN * dt_s))
    {
        return Err(lines.error("its sample times do not rise evenly; export it again"));
    }

    let (mut scale, mut rows) = (None, Vec::new());
    while lines.advance()? {
        let mut cells = separator.split(lines.line());
        let Some(first) = cells.next().filter(|first| !first.trim().is_empty()) else { continue };
        let Some(scale) = scale else {
            let unknown = || lines.error("the line under the times must start with the depth's unit, m or ft");
            scale = Some(Dimension::Length.scale(&first).ok_or_else(unknown)?);
            continue;
        };
        let sample = |cell: &str| {
            if is_blank(cell.trim()) {
                Some(f64::NAN)
            } else {
                decimal(cell).map(|x| if ABSENT.contains(&x) { f64::NAN } else { x })
            }
        };
        let samples: Option<Vec<f64>> = cells.by_ref().take(times.len()).map(|cell| sample(&cell)).collect();
        let whole = samples.filter(|samples| samples.len() == times.len() && cells.all(|cell| cell.trim().is_empty()));
        match decimal(&first).zip(whole) {
            Some((depth, samples)) => {
                rows.push((depth * scale, samples.iter().flat_map(|x| (*x as f32).to_le_bytes()).collect()))
            }
            None if !lines.ended => {
                loaded.warn(format!("{} is cut short in line {}, which is left out", path.display(), lines.number))
            }
            None => return Err(lines.error(format!("it is not a depth and {} numbers", times.len()))),
        }
    }
    Ok(Receiver { t0_s, dt_s, rows })
}

/// The files as the receivers of one array, at the depths that all of them have.
pub(crate) fn read(paths: &[&Path]) -> Result<Box<dyn Source>> {
    let mut loaded = Loaded::new(paths[0], "wellcad-waf");
    let mut receivers = paths.iter().map(|path| read_receiver(path, &mut loaded)).collect::<Result<Vec<_>>>()?;
    let axis =
        |receiver: &Receiver| (receiver.t0_s, receiver.dt_s, receiver.rows.first().map(|(_, bytes)| bytes.len()));
    if let Some(other) = receivers.iter().position(|receiver| axis(receiver) != axis(&receivers[0])) {
        return Err(Error::new(paths[other], format!("its sample times differ from those of {}", paths[0].display())));
    }
    let (first, most) = (receivers.remove(0), receivers.iter().map(|receiver| receiver.rows.len()).max());
    let (all, mut kept) = (first.rows.len().max(most.unwrap_or(0)), 0);
    receivers.iter_mut().for_each(|receiver| receiver.rows.sort_by(|a, b| a.0.total_cmp(&b.0)));
    for (depth_m, bytes) in first.rows {
        let others = receivers.iter().map(|receiver| {
            let nearest = receiver.rows.get(receiver.rows.partition_point(|(depth, _)| *depth < depth_m - SAME_M));
            nearest.filter(|(depth, _)| *depth < depth_m + SAME_M).map(|(_, bytes)| bytes)
        });
        let trace =
            |bytes: &Vec<u8>| Trace::new(Word::Plain(SampleType::F32), Fields::little(bytes), first.dt_s, first.t0_s);
        if let Some(traces) = [Some(&bytes)].into_iter().chain(others).map(|bytes| bytes.map(trace)).collect() {
            let facts = |_: &[usize]| Facts::new().with(fact::DEPTH_M, depth_m);
            loaded.push(Kind::Monopole, traces, facts).map_err(|cause| Error::new(paths[0], cause))?;
            kept += 1;
        }
    }
    if kept < all {
        loaded.warn(format!("only {kept} of {all} depths are in every receiver's file, and the rest are left out"));
    }
    loaded.finish()
}
