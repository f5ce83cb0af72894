//! What a stream is, as users write it in an option or in a TOML file.

use crate::error::{Context, bail, ensure};
use crate::{Error, Result};
use sonolith_formats::{ReadOptions, StreamMap, read_text};
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Kind, fact};
use std::path::Path;
use toml::Value;

const COMPONENTS: [&str; 7] = ["x", "y", "z", "xx", "xy", "yx", "yy"];

/// The distances from the source to each receiver.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Offsets {
    /// One for each receiver, in metres.
    Listed(Vec<f64>),
    /// The first and the spacing, in metres.
    Even(f64, f64),
}

impl Offsets {
    /// Reads a list such as `1m,2m,4m`, or the first and the spacing as in `9ft:6in`.
    pub fn parse(text: &str) -> Result<Self> {
        let length = |text| Dimension::Length.parse(text).map_err(Error::argument);
        match text.split_once(':') {
            Some((first, step)) => Ok(Self::Even(length(first)?, length(step)?)),
            None => text.split(',').map(length).collect::<Result<_>>().map(Self::Listed),
        }
    }

    /// Gives these offsets to every stream.
    pub fn apply(self, options: &mut ReadOptions) {
        match self {
            Self::Listed(offsets) => options.facts.set(fact::OFFSET_M, offsets),
            Self::Even(first, step) => options.even_offsets_m = Some((first, step)),
        }
    }
}

/// The kind of this name, or an error that lists the names.
pub fn parse_kind(text: &str) -> Result<Kind> {
    let names: Vec<&str> = Kind::ALL.iter().map(|kind| kind.name()).collect();
    Kind::from_name(text).ok_or_else(|| Error::argument(format!("use one of {}", names.join(", "))))
}

/// Reads a map such as `TFWV01=monopole,12us,10ft:6in`, or the TOML file at this path with a table for each name.
pub fn parse_map(text: &str) -> Result<Vec<StreamMap>> {
    match text.split_once('=').filter(|_| !Path::new(text).is_file()) {
        Some((names, parts)) => Ok(vec![from_option(names, parts).map_err(Error::argument)?]),
        None => from_file(text.as_ref()),
    }
}

fn named(names: &str) -> StreamMap {
    let mut map = StreamMap::default();
    map.channels = names.split('+').map(|name| name.trim().into()).collect();
    map
}

/// Each part is known by its form.
fn from_option(names: &str, parts: &str) -> Result<StreamMap> {
    let mut map = named(names);
    for part in parts.split(',').map(str::trim) {
        let key = match part {
            _ if part.contains(':') => "offsets",
            _ if part.starts_with(|c: char| c.is_ascii_digit() || c == '.') => "dt",
            _ if part.contains('+') || COMPONENTS.contains(&part) => "components",
            _ => "kind",
        };
        set(&mut map, key, &part.replace('+', ",")).with_context(|| format!("`{part}`"))?;
    }
    Ok(map)
}

fn from_file(path: &Path) -> Result<Vec<StreamMap>> {
    let file: toml::Table = read_text(path)?.parse().map_err(Error::data)?;
    let map = |(names, table): (&String, &Value)| {
        let mut map = named(names);
        for (key, value) in
            table.as_table().with_context(|| format!("`{names}` must stand under a channel's name in brackets"))?
        {
            let texts = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(Value::as_str);
            let text = texts.collect::<Option<Vec<_>>>().context("write it in quotes, with its unit");
            text.and_then(|texts| set(&mut map, &key.to_lowercase(), &texts.join(",")))
                .with_context(|| format!("[{names}] {key}"))?;
        }
        Ok(map)
    };
    file.iter().map(map).collect()
}

fn set(map: &mut StreamMap, key: &str, text: &str) -> Result<()> {
    match key {
        "kind" => map.kind = Some(parse_kind(text)?),
        "dt" => map.facts.set(
            fact::DT_S,
            Some(Dimension::Time.parse(text)?).filter(|dt| *dt > 0.0).context("it must be above zero")?,
        ),
        "t0" => map.facts.set(fact::T0_S, Dimension::Time.parse(text)?),
        "offsets" => match Offsets::parse(text)? {
            Offsets::Listed(offsets) => map.facts.set(fact::OFFSET_M, offsets),
            Offsets::Even(first, step) => map.even_offsets_m = Some((first, step)),
        },
        "components" => {
            map.components = text.split(',').map(|name| name.trim().to_lowercase()).collect();
            ensure!(
                map.components.iter().all(|name| COMPONENTS.contains(&name.as_str())),
                "use {}",
                COMPONENTS.join(", ")
            );
        }
        _ => bail!("there is no such setting; use kind, dt, t0, offsets or components"),
    }
    Ok(())
}
