//! Columns that line up, whatever script the names are in.

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    Right,
}

/// Rows of cells, each column as wide as its widest cell.
pub(crate) struct Table {
    columns: Vec<(Align, usize)>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table whose first row is its headings.
    pub(crate) fn new(headings: impl IntoIterator<Item = (impl ToString, Align)>) -> Self {
        let (names, columns): (Vec<_>, _) =
            headings.into_iter().map(|(name, align)| (name.to_string(), (align, 0))).unzip();
        let mut table = Self { columns, rows: Vec::new() };
        table.push(names);
        table
    }

    pub(crate) fn push(&mut self, row: impl Into<Vec<String>>) {
        let row = row.into();
        for ((_, width), cell) in self.columns.iter_mut().zip(&row) {
            *width = cell.width().max(*width);
        }
        self.rows.push(row);
    }

    /// Takes out the rows so far, as lines. Later rows keep at least these widths.
    pub(crate) fn lines(&mut self) -> Vec<String> {
        std::mem::take(&mut self.rows).iter().map(|row| self.line(row)).collect()
    }

    fn line(&self, row: &[String]) -> String {
        let cells = self.columns.iter().zip(row).map(|(&(align, width), cell)| {
            let padding = " ".repeat(width - cell.width());
            match align {
                Align::Left => format!("{cell}{padding}"),
                Align::Right => format!("{padding}{cell}"),
            }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_letters_take_two_columns() {
        let mut table = Table::new([("name", Align::Left), ("n", Align::Right)]);
        table.push(["三菱銀".into(), "10".into()]);
        assert_eq!(table.lines(), ["name     n", "三菱銀  10"]);
    }
}
