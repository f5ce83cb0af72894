//! `report` and `view` take the flags of the commands that measure, and hand each command its own. So a page always
//! shows what the same flags would print.

use super::tables::TableFlags;
use crate::commands::WrongCall;
use crate::commands::lab::{pick::Pick, pulse::Pulse, shear::Shear};
use crate::well::WellFlags;
use anyhow::{Result, bail};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// These shape a command's own table.
const NOT_FORWARDED: [&str; 5] = ["output", "force", "join", "per-record", "per-geophone"];

/// Flags as they were typed.
#[derive(Clone, Default)]
pub struct Forwarded {
    given: Vec<(String, Option<String>)>,
    /// The names that some command has taken.
    used: Arc<Mutex<BTreeSet<String>>>,
}

fn command<T: Args>() -> Command {
    T::augment_args(Command::new("sonolith")).no_binary_name(true)
}

/// Each flag once, taking any text.
fn union() -> Vec<Arg> {
    let commands = [
        ("Pulse transmission", command::<Pulse>()),
        ("Array sonic", command::<WellFlags>()),
        ("Geophones", command::<Shear>()),
        ("Geophones", command::<Pick>()),
        ("Tables", command::<TableFlags>()),
    ];
    let mut all: Vec<Arg> = Vec::new();
    for (heading, command) in commands {
        for arg in command.get_arguments() {
            let Some(long) = arg.get_long().filter(|long| !NOT_FORWARDED.contains(long)) else { continue };
            if all.iter().all(|other| other.get_long() != Some(long)) {
                let general = ["stream", "no-corrections"].contains(&long);
                let heading = arg.get_help_heading().or((!general).then_some(heading)).map(String::from);
                let own =
                    Arg::new(long.to_string()).long(long.to_string()).help(arg.get_help().cloned().unwrap_or_default());
                let own = heading.into_iter().fold(own, Arg::help_heading).hide_short_help(!general);
                let name = arg.get_value_names().map_or(long.to_uppercase(), |names| names[0].to_string());
                all.push(match arg.get_action().takes_values() {
                    true => own.action(ArgAction::Append).allow_hyphen_values(true).value_name(name),
                    false => own.action(ArgAction::SetTrue),
                });
            }
        }
    }
    all
}

impl Args for Forwarded {
    fn augment_args(command: Command) -> Command {
        command.args(union())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Forwarded {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for arg in union() {
            let name = arg.get_id().as_str();
            if arg.get_action().takes_values() {
                given.extend(
                    matches
                        .get_many::<String>(name)
                        .into_iter()
                        .flatten()
                        .map(|value| (name.into(), Some(value.clone()))),
                );
            } else if matches.get_flag(name) {
                given.push((name.into(), None));
            }
        }
        Ok(Self { given, used: Arc::default() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Forwarded {
    pub fn has(&self, name: &str) -> bool {
        self.given.iter().any(|(own, _)| own == name)
    }

    pub fn values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.given.iter().filter(move |(own, _)| own == name).filter_map(|(_, value)| value.as_deref())
    }

    /// The values that name files, which an output must not replace.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.given.iter().filter_map(|(_, value)| value.as_ref().map(PathBuf::from)).filter(|path| path.is_file())
    }

    pub fn without(&self, name: &str) -> Self {
        Self {
            given: self.given.iter().filter(|(own, _)| own != name).cloned().collect(),
            used: Arc::clone(&self.used),
        }
    }

    fn known_to<T: Args>(&self) -> impl Iterator<Item = &(String, Option<String>)> {
        let command = command::<T>();
        self.given.iter().filter(move |(name, _)| command.get_arguments().any(|arg| arg.get_long() == Some(name)))
    }

    /// A command's arguments, from the flags that it knows and these files.
    pub fn parse<T: Args>(&self, files: &[PathBuf]) -> Result<T> {
        let mut words: Vec<OsString> = Vec::new();
        for (name, value) in self.known_to::<T>() {
            self.used.lock().unwrap_or_else(PoisonError::into_inner).insert(name.clone());
            words.push(value.as_ref().map_or(format!("--{name}"), |value| format!("--{name}={value}")).into());
        }
        words.push("--".into());
        words.extend(files.iter().map(OsString::from));
        let parsed = command::<T>().try_get_matches_from(words).and_then(|matches| T::from_arg_matches(&matches));
        let cause = |error: clap::Error| {
            error.to_string().trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().into()
        };
        Ok(parsed.map_err(|error| WrongCall(cause(error)))?)
    }

    /// The flags that a command knows, for a page to record.
    pub fn spelled<T: Args>(&self) -> String {
        let short =
            |value: &str| if Path::new(value).is_file() { super::short_name(value.as_ref()) } else { value.into() };
        let spell = |(name, value): &(String, Option<String>)| {
            value.as_ref().map_or(format!("--{name}"), |value| format!("--{name} {}", short(value)))
        };
        self.known_to::<T>().map(spell).collect::<Vec<_>>().join(" ")
    }

    /// Refuses a flag that none of the files' commands has taken.
    pub fn check_used(&self) -> Result<()> {
        let used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((name, _)) = self.given.iter().find(|(name, _)| !used.contains(name)) {
            bail!(WrongCall(format!("--{name} does not apply to this kind of data")));
        }
        Ok(())
    }
}
