//! A scope that is described in TOML. `profiles/tektronix-mso.toml` explains the keys.

mod driver;
mod formula;
mod words;

pub(crate) use driver::open;

use crate::{Error, Result};
use formula::Formula;
use serde::Deserialize;
use std::collections::BTreeMap;
use words::Word;

const SHIPPED: [(&str, &str); 5] = [
    ("tektronix-mso", include_str!("../../profiles/tektronix-mso.toml")),
    ("siglent-sds", include_str!("../../profiles/siglent-sds.toml")),
    ("siglent-sds-e", include_str!("../../profiles/siglent-sds-e.toml")),
    ("rigol-dho", include_str!("../../profiles/rigol-dho.toml")),
    ("red-pitaya", include_str!("../../profiles/red-pitaya.toml")),
];

/// The commands of a scope that speaks SCPI, for the model `scpi`.
#[derive(Debug, Clone, PartialEq)]
pub struct Profile(Description);

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    makers: Vec<String>,
    models: Vec<String>,
    warning: Option<String>,
    #[serde(default)]
    set_up: Vec<String>,
    arm: Vec<String>,
    #[serde(default)]
    event_status: bool,
    scale: Option<String>,
    timebase: Option<Timebase>,
    stopped: BTreeMap<String, String>,
    #[serde(default)]
    expect: BTreeMap<String, String>,
    #[serde(default)]
    values: BTreeMap<String, Value>,
    record: Transfer,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Timebase {
    scale: String,
    divisions: std::num::NonZeroU8,
    #[serde(default)]
    position: Vec<String>,
}

/// A number in the answer to a question: the whole answer, one of its fields, or a word in its block.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Value {
    ask: String,
    field: Option<std::num::NonZeroUsize>,
    byte: Option<usize>,
    #[serde(rename = "type")]
    word: Option<Word>,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Transfer {
    ask: String,
    #[serde(rename = "type")]
    word: Word,
    points: Formula,
    dt_s: Formula,
    t0_s: Formula,
    gain: Formula,
    zero: Formula,
}

impl Profile {
    /// The names of the profiles that come with sonolith.
    pub fn names() -> impl Iterator<Item = &'static str> {
        SHIPPED.iter().map(|(name, _)| *name)
    }

    /// The text of the profile of this name, in any letter case.
    pub fn shipped(name: &str) -> Option<&'static str> {
        SHIPPED.iter().find(|(own, _)| own.eq_ignore_ascii_case(name.trim())).map(|(_, text)| *text)
    }

    /// Reads and checks a profile. An unknown key is an error.
    pub fn parse(text: &str) -> Result<Self> {
        let mut description: Description =
            toml::from_str(text).map_err(|error| Error::Refused(error.to_string().trim_end().into()))?;
        description.check().map_err(Error::Refused)?;
        description.makers.iter_mut().for_each(|maker| maker.make_ascii_uppercase());
        description.models.iter_mut().for_each(|model| *model = model.replace([' ', '-'], "").to_ascii_uppercase());
        Ok(Self(description))
    }
}

impl Description {
    fn check(&self) -> std::result::Result<(), String> {
        if self.makers.is_empty() || self.models.is_empty() || self.arm.is_empty() || self.stopped.is_empty() {
            return Err("`makers`, `models`, `arm` and [stopped] each need at least one entry".into());
        }
        let Transfer { points, dt_s, t0_s, gain, zero, .. } = &self.record;
        let mut names = [points, dt_s, t0_s, gain, zero].into_iter().flat_map(Formula::names);
        if let Some(name) = names.find(|name| !self.values.contains_key(*name)) {
            return Err(format!("[record] uses `{name}`, which is not under [values]"));
        }
        for (name, value) in &self.values {
            let is_binary = value.word.is_some_and(|word| word != Word::Text);
            if value.byte.is_some() != is_binary || (is_binary && value.field.is_some()) {
                return Err(format!("value `{name}` takes either `field`, or `byte` with a binary `type`"));
            }
        }
        let positions = self.timebase.iter().flat_map(|timebase| &timebase.position);
        match self.set_up.iter().chain(&self.arm).chain(positions).find(|command| command.contains('?')) {
            Some(question) => Err(format!("`{question}` is a question, which belongs under [expect]")),
            None => Ok(()),
        }
    }
}
