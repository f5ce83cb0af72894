use crate::support::*;
use crate::with_demo;
use std::path::{Path, PathBuf};
use std::process::Command;

fn pages() -> Vec<PathBuf> {
    let root = Path::new(ROOT);
    let inside = ["docs", "docs/instruments"].into_iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let pages =
        inside.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "md"));
    pages.chain([root.join("README.md")]).collect()
}

/// The commands in a page's `console` blocks, with their continuations and here-documents.
fn script(page: &str) -> String {
    let (mut script, mut in_block, mut in_document) = (String::new(), false, false);
    for line in page.lines() {
        if line.starts_with("```") {
            in_block = line == "```console";
        } else if in_block && (in_document || script.ends_with("\\\n") || line.starts_with("$ ")) {
            in_document = line.contains("<<") || in_document && line != "EOF";
            script += line.strip_prefix("$ ").unwrap_or(line);
            script.push('\n');
        }
    }
    script
}

#[cfg(unix)]
#[test]
fn every_example_in_the_manual_runs() {
    let own = [Path::new(PROGRAM).parent().unwrap().into(), Path::new(ROOT).join(".venv/bin")];
    let path =
        std::env::join_paths(own.into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap()))).unwrap();
    let mut commands = 0;
    for page in pages() {
        let script = script(&std::fs::read_to_string(&page).unwrap());
        let lacks = |program: &str| Command::new(program).arg("--version").output().is_err();
        if script.is_empty()
            || script.contains("parallel ") && lacks("parallel") && skip::<()>("GNU parallel is missing").is_none()
        {
            continue;
        }
        let (folder, _) = with_demo();
        commands += script.matches("sonolith ").count();
        let mut shell = Command::new("bash");
        shell.args(["-ec", &script]).env("PATH", &path).env("PARALLEL_HOME", folder.path()).current_dir(folder.path());
        succeeds(&mut shell);
    }
    assert!(commands > 30, "only {commands} examples were found");
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
        }
    }
}

#[test]
fn every_command_has_an_example_a_manual_page_and_completions() {
    let folder = tempfile::tempdir().unwrap();
    succeeds(&mut sonolith(&[&"manpages", &folder.path()]));
    let (help, completions) =
        (succeeds(&mut sonolith(&[&"--help"])), succeeds(&mut sonolith(&[&"completions", &"fish"])));
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names: Vec<&str> = listed
        .filter_map(|line| line.get(2..)?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(names.len() >= 16, "{names:?}");
    for name in names {
        let help = succeeds(&mut sonolith(&[&name, &"--help"]));
        assert!(
            help.split("Example").nth(1).is_some_and(|example| example.contains(&format!("sonolith {name}"))),
            "{name}"
        );
        assert!(
            folder.path().join(format!("sonolith-{name}.1")).exists() && completions.contains(&format!("\"{name}\"")),
            "{name}"
        );
    }
}

/// Never make this file again: it stands for what users have stored.
#[test]
fn a_recording_of_the_first_version_still_opens() {
    let path = Path::new(ROOT).join("tests/data/recording-v1.h5");
    let info: serde_json::Value = serde_json::from_str(&succeeds(&mut sonolith(&[&"info", &path, &"--json"]))).unwrap();
    let streams: Vec<String> = info["streams"]
        .as_array()
        .unwrap()
        .iter()
        .map(|s| format!("{} {} {} {}", s["kind"], s["shots"], s["channels"], s["samples"]))
        .collect();
    assert_eq!(streams, ["\"dipole\" 2 8 512", "\"monopole\" 2 8 512"]);
    let log = table(&[&"sonic", &path]);
    assert_eq!(
        share(&[column(&log, "vp_m_s"), column(&log, "vs_m_s")].concat(), &[2000.0, 2000.0, 750.0, 750.0], 0.02),
        1.0
    );
}
