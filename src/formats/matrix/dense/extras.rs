//! What people keep beside a square: totals, remarks, and names in another column than the first.

use hashbrown::HashSet;

use super::Cells;
use crate::Result;
use crate::formats::matrix::detect::counts_up;
use crate::formats::matrix::totals::{self, Axis};
use crate::formats::table::Table;
use crate::formats::table::names::{composed, is_remark, is_total};

/// The column that names the rows, if they begin with a value.
pub(super) fn names_elsewhere(table: &Table) -> Option<usize> {
    let column = |column| table.sample().iter().map(move |row| row.get(column));
    let header: Option<HashSet<_>> = table.header().map(|row| row.cells().map(composed).collect());
    let names_rows = |&index: &usize| {
        let names = || column(index).filter(|name| !is_total(name)).map(composed);
        table.is_text(index)
            && names().collect::<HashSet<_>>().len() == names().count()
            && match &header {
                Some(header) => names().all(|name| header.contains(&name)),
                None => !counts_up(table, column(0)) && names().all(|name| !name.is_empty()),
            }
    };
    (!table.is_text(0)).then(|| (1..table.usual_len()).find(names_rows))?
}

impl Cells {
    pub(super) fn take_out_rows(&mut self, has_labels: bool, warnings: &mut Vec<String>) {
        let dropped =
            totals::take_out(Axis::Rows, &mut self.row_labels, &mut self.entries, warnings);
        totals::remove(&dropped, &mut self.shapes);
        if !has_labels {
            self.row_labels = numbers(self.shapes.len());
        }
    }

    /// Takes out columns of remarks if that leaves a square, and columns of totals. Any other word
    /// among the values is an error.
    pub(super) fn take_out_columns(
        &mut self,
        labels: Option<&mut Vec<String>>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut unnamed = numbers(self.shapes.iter().map(|shape| shape.1).max().unwrap_or(0));
        let has_header = labels.is_some();
        let names = labels.unwrap_or(&mut unnamed);
        let mut filled = vec![0; names.len()];
        for entry in self.entries.iter().filter(|entry| !entry.value.is_nan()) {
            filled.get_mut(entry.j as usize).into_iter().for_each(|count| *count += 1);
        }
        let holds_remarks = |&j: &usize| {
            let is_text = self.words.get(&j).is_some_and(|words| words.0 > filled[j]);
            (is_text || is_remark(&names[j]))
                && !(has_header && self.row_labels.contains(&names[j]))
        };
        let remarks: Vec<_> = (0..names.len()).filter(holds_remarks).collect();
        if names.len() - remarks.len() >= self.shapes.len() {
            self.words.retain(|j, _| !remarks.contains(j));
            warnings.extend(remarks.iter().map(|&j| Axis::Columns.left_out(&names[j], "text")));
            Axis::Columns.remove(&remarks, &mut self.entries);
            totals::remove(&remarks, names);
            self.narrow(&remarks);
        }
        let words = std::mem::take(&mut self.words).into_values();
        if let Some((.., error)) = words.min_by_key(|&(_, line, _)| line) {
            return Err(error);
        }
        if names.len() > self.shapes.len() {
            let dropped = totals::take_out(Axis::Columns, names, &mut self.entries, warnings);
            self.narrow(&dropped);
        }
        Ok(())
    }

    /// Shortens the rows by the `dropped` columns, which are in rising order.
    fn narrow(&mut self, dropped: &[usize]) {
        for (_, len, width) in &mut self.shapes {
            *len -= dropped.partition_point(|j| j < len);
            *width -= dropped.partition_point(|j| j < width);
        }
    }
}

fn numbers(len: usize) -> Vec<String> {
    (1..=len).map(|number| number.to_string()).collect()
}
