//! `sonolith view`: a page to check and correct picks in.

use crate::commands::WrongCall;
use crate::output;
use crate::pages::server::{Ask, Server};
use crate::pages::{Forwarded, Subjects};
use anyhow::{Context, Result, bail};
use serde_json::{json, to_value};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// Serve a page on this machine in which to check and correct picks
///
/// It takes the flags of `sonic`, `pulse`, `shear` and `pick`. Corrections are saved beside the data, in
/// FILE.picks.csv or FILE.slowness.csv, and those commands apply them.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sonolith view step*.csv --wave s --length 40.4mm --delay 5.99us")]
pub struct View {
    /// Waveforms, logs or core tables
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long)]
    port: Option<u16>,
    #[command(flatten)]
    flags: Forwarded,
}

impl View {
    pub fn run(self) -> Result<()> {
        if self.flags.has("no-corrections") {
            bail!(WrongCall("view shows and edits the corrections; to see a page without them, use report".into()));
        }
        let server = Server::bind(self.port.unwrap_or(0))?;
        let state = Mutex::new((Subjects::open(&self.files, &self.flags)?, 0u64));
        writeln!(std::io::stdout(), "{}", server.address())?;
        output::say("open that address in a browser; Ctrl-C ends. Each correction is saved as it is made");
        server.serve(move |ask| {
            let (subjects, changes) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
            let said = match ask {
                Ask::State => return Ok(json!({ "state": changes, "ended": false })),
                Ask::Page => return Ok(to_value(subjects.page())?),
                Ask::View(subject, item) => return Ok(to_value(subjects.view(subject, item)?)?),
                Ask::Edit(subject, body) => {
                    subjects.edit(subject, serde_json::from_slice(body).context("that is no edit")?)
                }
                Ask::Undo => subjects.undo(),
            };
            *changes += 1;
            Ok(json!({ "said": said? }))
        })
    }
}
