use super::{Style, one_line, spell};
use sonolith_waveform::{Cells, Table};
use std::io::{self, Write};

/// Room for a number of a later block, since the first block fixes the widths.
const LEAST_NUMBER_WIDTH: usize = 7;

#[derive(Default)]
pub(super) struct Aligned {
    widths: Option<Vec<usize>>,
}

impl Style for Aligned {
    fn write(&mut self, block: &Table, out: &mut dyn Write) -> io::Result<()> {
        let mut cell = String::new();
        let mut lines: Vec<Vec<String>> = Vec::new();
        if self.widths.is_none() {
            lines.push(block.columns.iter().map(|column| one_line(&column.name)).collect());
        }
        for row in 0..block.rows() {
            let cells = block.columns.iter().map(|column| {
                spell(&mut cell, column, row);
                one_line(&cell)
            });
            lines.push(cells.collect());
        }
        let widest = |at: usize| lines.iter().map(|line| line[at].chars().count()).fold(LEAST_NUMBER_WIDTH, usize::max);
        let widths = self.widths.get_or_insert_with(|| (0..block.columns.len()).map(widest).collect());
        for line in &lines {
            let pad = |((cell, column), &width): ((&String, &sonolith_waveform::Column), &usize)| {
                let fill = " ".repeat(width.saturating_sub(cell.chars().count()));
                if matches!(column.cells, Cells::Text(_)) { format!("{cell}{fill}") } else { format!("{fill}{cell}") }
            };
            let cells: Vec<String> = line.iter().zip(&block.columns).zip(widths.iter()).map(pad).collect();
            writeln!(out, "{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }
}
