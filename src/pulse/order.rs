//! The order of names that hold numbers: `2MPa` comes before `10MPa`.

use crate::Monitor;
use crate::input::Input;

/// A piece of a name. Names sort as their pieces do.
#[derive(PartialEq, PartialOrd)]
pub(super) enum Piece {
    Number(f64),
    Text(String),
}

pub(super) fn pieces(name: &[char]) -> Vec<Piece> {
    let piece = |run: &[char]| {
        let text: String = run.iter().collect();
        let number = text.parse().ok().filter(|_| run[0].is_ascii_digit());
        number.map_or(Piece::Text(text), Piece::Number)
    };
    name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(piece).collect()
}

/// Warns if a shell has sorted the files by their letters, against the order of their numbers.
pub(super) fn warn_if_alphabetical(inputs: &[Input], monitor: &Monitor) {
    let names: Vec<String> = inputs.iter().map(|input| input.name().display().to_string()).collect();
    // Most locales sort without regard to case and punctuation.
    let collated = |name: &String| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    if !names.is_sorted() && !names.is_sorted_by_key(collated) {
        return;
    }
    for pair in names.windows(2) {
        let [first, second] = [&pair[0], &pair[1]].map(|name| pieces(&name.chars().collect::<Vec<_>>()));
        if let Some((Piece::Number(earlier), Piece::Number(later))) = first.iter().zip(&second).find(|(a, b)| a != b)
            && earlier > later
        {
            let remedy = "give the files in the order measured, or use --names, which orders them by their numbers";
            return monitor.warn(format_args!("{} comes before {} in the series; {remedy}", pair[0], pair[1]));
        }
    }
}
