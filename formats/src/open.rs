use crate::amended::Amended;
use crate::loaded::Loaded;
use crate::scope::text::Content;
use crate::whole::{WholeFileFormat, read_whole};
use crate::{Error, ReadOptions, Result, Source};
use crate::{
    dlis, foreign_hdf5, las, odp, receivers, recording, scope, seismic, table, text, unread, variables, waf, wav,
};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Enough of a file's start to recognise any format by.
const HEAD_BYTES: u64 = 8192;

/// Opens a file of any known format, recognised by its content.
pub fn open(path: &Path, options: &ReadOptions) -> Result<Box<dyn Source>> {
    Amended::wrap(path, recognise(path, options, true)?, options)
}

/// Opens files that each hold one receiver, as WellCAD's do, as one array with the nearest first. `None` unless there
/// are several and all are of that sort. SEG-2 and text files are, if the options give a sonic kind and an offset for each.
pub fn open_receivers(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Option<Box<dyn Source>>> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    // Whatever is wrong with a file is for `open` to say.
    let is_receiver =
        |path: &&Path| read_head(path).is_ok_and(|head| text::is_text(&head)) && waf::is_waf(path).unwrap_or(false);
    match paths[..] {
        [] | [_] => Ok(None),
        _ if paths.iter().all(is_receiver) => Amended::wrap(paths[0], waf::read(&paths)?, options).map(Some),
        _ => receivers::read(&paths, options),
    }
}

fn read_head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head)).map_err(|e| Error::io(path, &e))?;
    Ok(head)
}

/// [`open`] for a caller that wants a table, whatever its columns look like.
pub(crate) fn open_tables(path: &Path) -> Result<Box<dyn Source>> {
    recognise(path, &ReadOptions::default(), false)
}

/// Formats with a signature come first, then text, then those known only by a plausible header.
fn recognise(path: &Path, options: &ReadOptions, text_waveforms: bool) -> Result<Box<dyn Source>> {
    let head = read_head(path)?;
    if head.is_empty() {
        return Err(Error::new(path, "the file is empty; copy or export it again"));
    }
    if recording::is_hdf5(&head) {
        let ours = options.dataset.is_none() && recording::is_recording(path)?;
        return if ours { Ok(Box::new(recording::Reader::open(path)?)) } else { foreign_hdf5::open(path, options) };
    }
    if let Some(reader) = dlis::Reader::open(path, &head, options)? {
        return Ok(Box::new(reader));
    }
    if let Some(format) = WHOLE_FILE_FORMATS.iter().find(|format| (format.recognises)(&head)) {
        let mut loaded = Loaded::new(path, format.name);
        (format.read)(&read_whole(path)?, options, &mut loaded).map_err(|cause| Error::new(path, cause))?;
        return loaded.finish();
    }
    if text::is_text(&head) {
        if las::is_las(path)? {
            return Ok(Box::new(las::WithArrays::new(las::Reader::open(path)?, options)?));
        }
        if !text_waveforms {
            return table::delimited::read(path)?.finish();
        }
        if waf::is_waf(path)? {
            return waf::read(&[path]);
        }
        return open_text(path, options);
    }
    if let Some(advice) = unread::by_signature(&head) {
        return Err(Error::new(path, advice));
    }
    let advice = unread::by_name(path, &head);
    if head.starts_with(b"\xd0\xcf\x11\xe0") {
        let office = "an old or password-protected Office file; save it as plain .xlsx or CSV";
        return Err(Error::new(path, advice.unwrap_or(office)));
    }
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::new(path, "the text is in UTF-32; save it as UTF-8"));
    }
    if let Some(reader) = odp::Reader::open(path, &head, options)? {
        return Ok(Box::new(reader));
    }
    // SEG-Y has no signature, so another format can pass for a damaged file of it.
    match (seismic::segy::Reader::open(path, &head, options), advice) {
        (Ok(Some(reader)), _) => return Ok(Box::new(reader)),
        (_, Some(advice)) => return Err(Error::new(path, advice)),
        (Err(error), None) => return Err(error),
        (Ok(None), None) => {}
    }
    if head.starts_with(b"\x1f\x8b") {
        return Err(Error::new(path, "the file is compressed with gzip; unpack it first"));
    }
    Err(Error::new(path, "not a format that sonolith reads; docs/formats.md lists them"))
}

/// Text is waveforms if it can be, and else a table.
fn open_text(path: &Path, options: &ReadOptions) -> Result<Box<dyn Source>> {
    let (why, is_near) = match scope::text::read(path, options)? {
        Content::Waveforms(loaded) => return loaded.finish(),
        Content::Table(why) => (why, false),
        Content::NearlyWaveforms(why) => (why, true),
    };
    let mut loaded = table::delimited::read(path)?;
    if is_near {
        loaded.warn(format!("it is read as a table and no waveform ({why})"));
    }
    loaded.why_table = Some(why);
    loaded.finish()
}

const WHOLE_FILE_FORMATS: [WholeFileFormat; 11] = [
    seismic::seg2::FORMAT,
    wav::FORMAT,
    scope::isf::FORMAT,
    scope::keysight::FORMAT,
    scope::lecroy::FORMAT,
    variables::numpy::NPY,
    variables::numpy::NPZ,
    table::xlsx::FORMAT,
    variables::matlab::VERSION_5,
    variables::matlab::VERSION_4,
    variables::tdms::FORMAT,
];
