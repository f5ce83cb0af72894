//! Numbers in a table, where a comma or a point may group thousands.

use crate::text;

/// Marks that only ever group digits.
const SPACERS: [char; 5] = [' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}'];

/// What some cells show about the decimal mark.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Marks {
    pub(super) point: bool,
    pub(super) comma: bool,
}

/// Whether this is a whole number in groups of three, such as `12,345`.
pub(super) fn is_grouped(cell: &str, marks: &[char]) -> bool {
    let mut groups = cell.trim_start_matches(['-', '+', '\u{2212}']).split(marks);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().is_some_and(|g| (1..=3).contains(&g.len()) && digits(g) && !g.starts_with('0'));
    first && cell.contains(marks) && groups.all(|group| group.len() == 3 && digits(group))
}

/// A cell's value. `decimal` says how to read `1,234` and `1.234`; without it the first has none.
pub(super) fn value(cell: &str, decimal: Option<char>) -> Option<f64> {
    if let Some(mark) = [',', '.'].into_iter().find(|mark| is_grouped(cell, &[*mark])) {
        let groups = cell.matches(mark).count() > 1 || decimal.or((mark == '.').then_some('.'))? != mark;
        // Several points are as likely a version or an address.
        let known = mark == ',' || !groups || decimal.is_some();
        return if groups { text::number(&cell.replace(mark, "")).filter(|_| known) } else { text::number(cell) };
    }
    text::number(cell).or_else(|| {
        let (whole, fraction) = cell.split_at(cell.rfind([',', '.']).unwrap_or(cell.len()));
        let other = [if fraction.starts_with(',') { '.' } else { ',' }];
        let marks = [&SPACERS[..], &other].into_iter().find(|marks| is_grouped(whole, marks))?;
        text::number(&(whole.replace(marks, "") + fraction))
    })
}

impl Marks {
    /// Takes note of a cell that can be read in only one way.
    pub(super) fn watch(&mut self, cell: &str) {
        let Some(at) = cell.rfind([',', '.']) else { return };
        let seen = if cell[at..].starts_with(',') { &mut self.comma } else { &mut self.point };
        *seen = *seen || (!is_grouped(cell, &[',']) && !is_grouped(cell, &['.']) && value(cell, None).is_some());
    }

    pub(super) fn decimal(self) -> Option<char> {
        (self.point != self.comma).then_some(if self.comma { ',' } else { '.' })
    }
}

#[cfg(test)]
mod tests {
    use super::value;

    #[test]
    fn thousands_are_told_from_decimals() {
        for (cell, decimal, expected) in [
            ("2,630", None, None),
            ("2,630", Some(','), Some(2.63)),
            ("2,630", Some('.'), Some(2630.0)),
            ("2.630", None, Some(2.63)),
            ("2.630", Some(','), Some(2630.0)),
            ("0,630", None, Some(0.63)),
            ("1,234.5", None, Some(1234.5)),
            ("1.234,5", None, Some(1234.5)),
            ("1 234,5", None, Some(1234.5)),
            ("12 34", None, None),
        ] {
            assert_eq!(value(cell, decimal), expected, "{cell}");
        }
    }
}
