//! What scripts that were written for the first release rely on. `./dev semver` does the same for the libraries.

use crate::support::*;
use crate::with_demo;
use std::process::Command;

/// Each line's command, and the words after its colon.
fn promises(list: &str) -> impl Iterator<Item = (Command, Vec<&str>)> {
    list.lines().filter(|line| !line.starts_with('#')).map(|line| {
        let (arguments, words) = line.split_once(':').unwrap();
        let mut command = Command::new(PROGRAM);
        command.args(arguments.split(' '));
        (command, words.split_whitespace().collect())
    })
}

#[test]
fn every_option_is_still_taken() {
    for (mut command, options) in promises(include_str!("../data/options-v1.txt")) {
        let help = succeeds(command.arg("--help"));
        let defining = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
        let taken: Vec<&str> = defining.flat_map(|line| line.split([' ', ',']).take(3)).collect();
        for option in options {
            assert!(taken.contains(&option), "{command:?} has lost {option}");
        }
    }
}

#[test]
fn every_column_is_still_given() {
    let (_folder, demo) = with_demo();
    for (mut command, columns) in promises(include_str!("../data/columns-v1.txt")) {
        let rows = parse_csv(&succeeds(command.current_dir(&demo)));
        for column in columns {
            assert!(rows[0].contains_key(column), "{command:?} has lost {column}");
        }
    }
}
