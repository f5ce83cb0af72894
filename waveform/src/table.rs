/// The cells of one column.
#[derive(Debug, Clone, PartialEq)]
pub enum Cells {
    /// Numbers; `None` is an empty cell.
    Numbers(Vec<Option<f64>>),
    /// Text, which every writer keeps as text.
    Text(Vec<String>),
}

/// A named column of a [`Table`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The heading.
    pub name: String,
    /// The unit as the file or the command states it; empty if none is stated.
    pub unit: String,
    /// What the column holds, for formats with room for it.
    pub description: String,
    /// The heading in a LAS file, where it differs from `name`.
    pub mnemonic: Option<String>,
    /// Significant digits worth writing; `None` writes every number exactly.
    pub digits: Option<u8>,
    /// The values.
    pub cells: Cells,
}

impl Column {
    /// A column of these cells.
    pub fn new(name: impl Into<String>, cells: Cells) -> Self {
        Self { name: name.into(), unit: String::new(), description: String::new(), mnemonic: None, digits: None, cells }
    }

    /// A column of numbers. One that is not finite becomes an empty cell.
    pub fn numbers<T: Into<Option<f64>>>(name: impl Into<String>, values: impl IntoIterator<Item = T>) -> Self {
        Self::new(name, Cells::Numbers(values.into_iter().map(|x| x.into().filter(|x| x.is_finite())).collect()))
    }

    /// A column of text.
    pub fn text<T: Into<String>>(name: impl Into<String>, values: impl IntoIterator<Item = T>) -> Self {
        Self::new(name, Cells::Text(values.into_iter().map(Into::into).collect()))
    }

    /// States the unit.
    #[must_use]
    pub fn with_unit(mut self, unit: impl Into<String>) -> Self {
        self.unit = unit.into();
        self
    }

    /// States the LAS mnemonic and the description.
    #[must_use]
    pub fn with_curve(mut self, mnemonic: impl Into<String>, description: impl Into<String>) -> Self {
        self.mnemonic = Some(mnemonic.into());
        self.description = description.into();
        self
    }

    /// Limits the significant digits that are written.
    #[must_use]
    pub fn with_digits(mut self, digits: u8) -> Self {
        self.digits = Some(digits);
        self
    }

    /// The number of cells.
    pub fn rows(&self) -> usize {
        match &self.cells {
            Cells::Numbers(numbers) => numbers.len(),
            Cells::Text(texts) => texts.len(),
        }
    }

    /// The number in a row of a numeric column.
    pub fn number(&self, row: usize) -> Option<f64> {
        match &self.cells {
            Cells::Numbers(numbers) => *numbers.get(row)?,
            Cells::Text(_) => None,
        }
    }
}

/// A log, a sample sheet or a command's result: columns of equal length.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// What the table is called.
    pub name: String,
    /// The columns, in order.
    pub columns: Vec<Column>,
    /// Named remarks about the whole table, such as the settings that made it, for formats with room for them.
    pub notes: Vec<(String, String)>,
}

impl Table {
    /// A table with no notes.
    pub fn new(name: impl Into<String>, columns: Vec<Column>) -> Self {
        Self { name: name.into(), columns, notes: Vec::new() }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.iter().map(Column::rows).max().unwrap_or(0)
    }

    /// A copy of some rows. The part of the range past the last row is ignored.
    pub fn slice(&self, rows: std::ops::Range<usize>) -> Self {
        let part = |column: &Column| {
            let end = rows.end.min(column.rows());
            let cells = match &column.cells {
                Cells::Numbers(numbers) => Cells::Numbers(numbers[rows.start.min(end)..end].to_vec()),
                Cells::Text(texts) => Cells::Text(texts[rows.start.min(end)..end].to_vec()),
            };
            let Column { name, unit, description, mnemonic, digits, .. } = column;
            let (name, unit, description) = (name.clone(), unit.clone(), description.clone());
            Column { name, unit, description, mnemonic: mnemonic.clone(), digits: *digits, cells }
        };
        Self { name: self.name.clone(), columns: self.columns.iter().map(part).collect(), notes: self.notes.clone() }
    }

    /// The first column of exactly this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }
}
