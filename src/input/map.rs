//! `--map`: what a stream is, from a flag or from a TOML file.

use super::{Offsets, kind, offsets};
use anyhow::{Context, Result, anyhow, bail, ensure};
use sonolith_formats::{StreamMap, read_text};
use sonolith_waveform::fact;
use sonolith_waveform::units::Dimension;
use std::path::Path;
use toml::Value;

const COMPONENTS: [&str; 7] = ["x", "y", "z", "xx", "xy", "yx", "yy"];

/// `NAME=PART,PART...`, where each part is known by its form; or the path of a file with a table for each name.
pub fn parse(text: &str) -> Result<Vec<StreamMap>, String> {
    let parsed = match text.split_once('=').filter(|_| !Path::new(text).is_file()) {
        Some((names, parts)) => from_flag(names, parts).map(|map| vec![map]),
        None => from_file(text.as_ref()),
    };
    parsed.map_err(|error| format!("{error:#}"))
}

fn named(names: &str) -> StreamMap {
    let mut map = StreamMap::default();
    map.channels = names.split('+').map(|name| name.trim().into()).collect();
    map
}

fn from_flag(names: &str, parts: &str) -> Result<StreamMap> {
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
    let file: toml::Table = read_text(path)?.parse()?;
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
        "kind" => map.kind = Some(kind(text).map_err(|cause| anyhow!(cause))?),
        "dt" => map.facts.set(
            fact::DT_S,
            Some(Dimension::Time.parse(text)?).filter(|dt| *dt > 0.0).context("it must be above zero")?,
        ),
        "t0" => map.facts.set(fact::T0_S, Dimension::Time.parse(text)?),
        "offsets" => match offsets(text)? {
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
