//! A table of text, as Markdown or CSV.

pub struct Table {
    name: String,
    /// The header comes first.
    rows: Vec<Vec<String>>,
    note: Option<String>,
}

impl Table {
    /// `name` is that of the table's files, and of its marker in the docs.
    pub fn new(name: &str, header: &[&str]) -> Self {
        Self {
            name: name.into(),
            rows: vec![header.iter().map(ToString::to_string).collect()],
            note: None,
        }
    }

    /// A table whose `first` columns are followed by one for each of `series`.
    pub fn with_series(
        name: &str,
        first: &[&str],
        series: impl IntoIterator<Item: ToString>,
    ) -> Self {
        let mut table = Self::new(name, first);
        table.rows[0].extend(series.into_iter().map(|label| label.to_string()));
        table
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let cells: Vec<String> = cells.into_iter().collect();
        assert_eq!(cells.len(), self.rows[0].len(), "a row of {}", self.name);
        self.rows.push(cells);
    }

    /// Sets a line below the table, for the sizes and settings behind it.
    pub fn note(&mut self, note: String) {
        self.note = Some(note);
    }

    pub fn markdown(&self) -> String {
        let width = |column: usize| {
            let cells = self.rows.iter().map(|row| row[column].chars().count());
            cells.fold(3, usize::max)
        };
        let widths: Vec<usize> = (0..self.rows[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&widths);
            let cells = cells.map(|(cell, &width)| format!("| {cell:width$} "));
            cells.collect::<String>() + "|\n"
        };
        let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
        let rows = [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]);
        let note = self.note.iter().map(|note| format!("\n{note}\n"));
        rows.map(line).chain(note).collect()
    }

    pub fn csv(&self) -> String {
        let field = |cell: &String| {
            let plain = cell.replace("**", "");
            if plain.contains([',', '"']) {
                format!("\"{}\"", plain.replace('"', "\"\""))
            } else {
                plain
            }
        };
        let line = |row: &Vec<String>| row.iter().map(field).collect::<Vec<_>>().join(",") + "\n";
        self.rows.iter().map(line).collect()
    }
}
