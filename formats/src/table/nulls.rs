//! Numbers that stand for "no value" without being declared.

/// What logging programs write for an absent value.
const USUAL: [f64; 7] = [-999.25, -999.0, -9999.0, -9999.25, -999.99, -9999.99, -99999.0];
/// In a column with real values below this, such as depths under sea level, -999 may be a value too.
const FAR_BELOW_DATA: f64 = -500.0;

/// Watches one column for the usual null values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nulls {
    pub(crate) seen: Option<f64>,
    reaches_them: bool,
}

impl Nulls {
    #[inline]
    pub(crate) fn watch(&mut self, value: f64) {
        if value < FAR_BELOW_DATA {
            match USUAL.contains(&value) {
                true => self.seen = Some(value),
                false => self.reaches_them = true,
            }
        }
    }

    /// Whether a value is a null, once the whole column has been watched.
    #[inline]
    pub(crate) fn is_null(self, value: f64) -> bool {
        value < FAR_BELOW_DATA && !self.reaches_them
    }

    /// What to tell the user about these columns.
    pub(crate) fn warning(columns: impl IntoIterator<Item = Self>) -> Option<String> {
        let value = columns.into_iter().find_map(|column| column.seen.filter(|_| !column.reaches_them))?;
        Some(format!("{value} is not declared as the null value, but is read as one"))
    }
}

/// Whether a number is one of the usual null values.
pub(super) fn is_usual(value: f64) -> bool {
    USUAL.contains(&value)
}
