//! SEG-2 or text files that are the receivers of one array.

use crate::amended::Amended;
use crate::binary::{Fields, Word};
use crate::loaded::{Loaded, Trace};
use crate::{Error, ReadOptions, Result, Source, open};
use sonolith_waveform::units::Dimension::Length;
use sonolith_waveform::{Fact, Facts, Kind, SampleType, Shot, fact};
use std::path::Path;

/// Two files' depths this close are one.
pub(crate) const SAME_M: f64 = 1e-3;

/// SEG-2 or text files that each hold one receiver's traces, one for each depth. `None` if they are something else.
pub(crate) fn read(paths: &[&Path], options: &ReadOptions) -> Result<Option<Box<dyn Source>>> {
    let listed = if let Some(Fact::Numbers(offsets)) = options.facts.get(fact::OFFSET_M) { offsets.len() } else { 0 };
    let may_be = listed == paths.len() || (options.even_offsets_m.is_some() && options.prefer_receivers);
    let Some(kind @ (Kind::Monopole | Kind::Dipole)) = options.kind.filter(|_| may_be) else { return Ok(None) };
    let mut of_one = ReadOptions { even_offsets_m: None, ..options.clone() };
    of_one.facts.remove(fact::OFFSET_M);
    let (mut files, mut warnings) = (Vec::new(), Vec::new());
    for path in paths {
        // Whatever is wrong with a file is said when it is opened alone.
        let Ok(mut source) = open(path, &of_one) else { return Ok(None) };
        if !matches!((source.format(), source.streams()), ("seg2" | "text", [(_, 1)])) {
            return Ok(None);
        }
        files.extend(source.read_shots(0, 0..1)?);
        warnings.extend(source.take_warnings());
    }
    let depths = files[0].stream().channels;
    if depths == listed && !options.prefer_receivers {
        return Ok(None);
    }
    let axis = |file: &Shot| (file.stream().channels, file.stream().samples, file.dt_s(), file.t0_s());
    if let Some(other) = files.iter().position(|file| axis(file) != axis(&files[0])) {
        let cause = format!("its traces differ in number or in times from those of {}", paths[0].display());
        return Err(Error::new(paths[other], format!("{cause}, so they are not receivers of one array")));
    }
    let mut loaded = Loaded::new(paths[0], "receivers");
    loaded.warn(format!("the {} files are read as one receiver each, nearest first, at {depths} depths", paths.len()));
    loaded.adopt(warnings);
    for depth in 0..depths {
        let trace = |file: &Shot| {
            let bytes: Vec<u8> = file.trace(depth).into_iter().flat_map(|value| (value as f32).to_le_bytes()).collect();
            Trace::new(Word::Plain(SampleType::F32), Fields::little(&bytes), file.dt_s(), file.t0_s())
        };
        let mut facts = Facts::new();
        let label = files[0].fact(fact::LABEL).and_then(|labels| labels.text_for(depth));
        // A bare zero is a length too, but it only numbers a column.
        let with_unit = label.filter(|label| label.ends_with(char::is_alphabetic));
        if let Some(depth_m) = with_unit.and_then(|label| Length.parse(label).ok()) {
            facts.set(fact::DEPTH_M, depth_m);
        }
        loaded
            .push(kind, files.iter().map(trace).collect(), |_| facts.clone())
            .map_err(|cause| Error::new(paths[0], cause))?;
    }
    Amended::wrap(paths[0], loaded.finish()?, options).map(Some)
}
