//! The unit in a column's heading.

/// A heading's name and unit, as in `Vp (km/s)`, `time [us]`, `C1 in V`, `t/ms` or `vp_m_s`. `is_unit` says what
/// counts as one outside brackets, where an underscore may stand for a slash.
pub(crate) fn split_unit(heading: &str, is_unit: impl Fn(&str) -> bool) -> (&str, Option<String>) {
    let heading = heading.trim_start_matches(['#', '%']).trim();
    for (open, close) in [('(', ')'), ('[', ']'), ('{', '}'), ('（', '）'), ('［', '］')] {
        if let Some((name, unit)) = heading.strip_suffix(close).and_then(|rest| rest.rsplit_once(open)) {
            return (name.trim(), Some(unit.trim().to_owned()));
        }
    }
    // The longest ending wins, so that `vp_km_s` is not `vp_km` in seconds.
    let marks = heading.match_indices(['_', ' ', '/', ',', '.']).map(|(at, _)| at);
    for at in marks.filter(|at| heading.len() - at <= LONGEST_UNIT) {
        let unit = heading[at + 1..].trim().replace("_per_", "/").replace('_', "/");
        if is_unit(&unit) {
            let name = heading[..at].trim_end_matches([' ', ',', '/']);
            return (if name == "in" { "" } else { name.strip_suffix(" in").unwrap_or(name) }, Some(unit));
        }
    }
    (heading, None)
}

/// Bytes; longer than `microseconds per foot`.
const LONGEST_UNIT: usize = 24;
