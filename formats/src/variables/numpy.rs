//! NumPy's `.npy`, which is a line of Python and an array, and `.npz`, which is a zip archive of those.

use super::{Variable, keep, unpack, waveforms};
use crate::binary::Fields;
use crate::loaded::Loaded;
use crate::whole::WholeFileFormat;
use crate::{ReadOptions, limits};
use sonolith_waveform::SampleType;
use std::io::Cursor;

const MAGIC: &[u8] = b"\x93NUMPY";
pub(crate) const NPY: WholeFileFormat =
    WholeFileFormat { name: "numpy", recognises: |head| head.starts_with(MAGIC), read: read_npy };
pub(crate) const NPZ: WholeFileFormat = WholeFileFormat { name: "numpy", recognises: is_npz, read: read_npz };

/// A zip archive gives the length of its first member's name at byte 26, and the name at byte 30.
fn is_npz(head: &[u8]) -> bool {
    let header = Fields::little(head);
    head.starts_with(b"PK\x03\x04") && header.text(30, header.u16(26).into()).ends_with(".npy")
}

fn read_npy(bytes: &[u8], options: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    let other = "its array is not of integers or of 32-bit or 64-bit floats; save it with `.astype(float)`";
    waveforms::load(&[variable("array", bytes)?.ok_or(other)?], options, loaded)
}

fn read_npz(bytes: &[u8], options: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    let damaged = |error| format!("it is no whole .npz archive ({error}); copy it again");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut variables, mut room) = (Vec::new(), limits::UNPACKED_BYTES.max(bytes.len()));
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let Some(name) = member.name().strip_suffix(".npy").map(str::to_owned) else { continue };
        if let Some(variable) = variable(&name, &unpack(member, &mut room)?)? {
            keep(variable, &mut variables)?;
        }
    }
    waveforms::load(&variables, options, loaded)
}

/// `None` for an array of anything but real numbers. A pickled object is never loaded.
fn variable(name: &str, bytes: &[u8]) -> Result<Option<Variable>, String> {
    let damaged = || format!("the header of `{name}` is damaged; copy the file again");
    let file = Fields::little(bytes);
    let (start, length) = if file.u8(MAGIC.len()) == 1 { (10, file.u16(8).into()) } else { (12, file.size(8)) };
    let header = file.part(start, length).filter(|_| bytes.starts_with(MAGIC)).ok_or_else(damaged)?;
    let header = String::from_utf8_lossy(header.bytes).replace([' ', '\'', '"'], "");
    let after = |key: &str| header.split_once(key).map(|(_, rest)| rest).ok_or_else(damaged);

    let description = after("descr:")?.split([',', '}']).next().unwrap_or_default();
    let sample_type = match description.trim_start_matches(['<', '>', '|', '=']) {
        "i1" => SampleType::I8,
        "u1" => SampleType::U8,
        "i2" => SampleType::I16,
        "u2" => SampleType::U16,
        "i4" => SampleType::I32,
        "u4" => SampleType::U32,
        "i8" => SampleType::I64,
        "u8" => SampleType::U64,
        "f4" => SampleType::F32,
        "f8" => SampleType::F64,
        _ => return Ok(None),
    };
    let (sizes, _) = after("shape:(")?.split_once(')').ok_or_else(damaged)?;
    // Python 2 wrote `448L`.
    let shape = sizes.split_terminator(',').map(|size| size.trim_end_matches('L').parse().map_err(|_| damaged()));
    let data = Fields { bytes: &bytes[start + length..], big_endian: description.starts_with('>') };
    let column_major = after("fortran_order:")?.starts_with("True");
    Variable::new(name.into(), shape.collect::<Result<_, _>>()?, sample_type, data, column_major).map(Some)
}
