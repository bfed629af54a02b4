//! A table of `#` forms, indexed by the byte that comes next.

use arrayvec::ArrayVec;

use super::grammar::Sharp;

/// More than the `#` forms of any dialect, with all that features can bring from the others.
pub(super) const MOST_FORMS: usize = 112;
/// More than the forms that may follow `#` and digits.
pub(super) const MOST_NUMBERED_FORMS: usize = 24;

#[derive(Clone)]
pub(crate) struct FormTable<const N: usize> {
    /// The rows in the grammar's order, on or off. Of two with one spelling, the first counts.
    rows: ArrayVec<&'static Sharp, N>,
    /// Indexes of the rows, sorted by their first byte in lower case, and then with the longest spelling first.
    order: [u8; N],
    /// Where in `order` the rows for each ASCII byte start. Those with an empty spelling are filed under NUL.
    starts: [u8; 129],
    /// For each ASCII byte that is the whole spelling of a row and starts no other, the index of that row.
    sole_rows: [u8; 128],
}

fn first_byte(row: &Sharp) -> u8 {
    row.spelling
        .bytes()
        .next()
        .unwrap_or(0)
        .to_ascii_lowercase()
}

impl<const N: usize> FormTable<N> {
    pub fn new(rows: impl Iterator<Item = &'static Sharp>) -> FormTable<N> {
        let rows: ArrayVec<_, N> = rows.collect();
        let sort_key = |index: usize| {
            (
                first_byte(rows[index]),
                usize::MAX - rows[index].spelling.len(),
                index,
            )
        };
        // A row's place is the number of rows that sort before it. That is less code than a sort, for so few rows.
        let mut order = [0; N];
        let mut starts = [0; 129];
        for index in 0..rows.len() {
            let place = (0..rows.len())
                .filter(|&other| sort_key(other) < sort_key(index))
                .count();
            order[place] = index as u8;
            for start in &mut starts[usize::from(first_byte(rows[index])) + 1..] {
                *start += 1;
            }
        }
        let mut sole_rows = [u8::MAX; 128];
        for (index, row) in rows.iter().enumerate() {
            let rivals = rows
                .iter()
                .filter(|other| first_byte(other) == first_byte(row));
            if let ([byte], 1) = (row.spelling.as_bytes(), rivals.count()) {
                sole_rows[usize::from(*byte)] = index as u8;
            }
        }
        FormTable {
            rows,
            order,
            starts,
            sole_rows,
        }
    }

    /// Every row, in the grammar's order.
    pub fn rows(&self) -> impl Iterator<Item = &'static Sharp> {
        self.rows.iter().copied()
    }

    /// The row that `byte` spells, if nothing after that byte could make it another.
    #[inline(always)]
    pub fn sole_row(&self, byte: u8) -> Option<&'static Sharp> {
        let index = *self.sole_rows.get(usize::from(byte))?;
        self.rows.get(usize::from(index)).copied()
    }

    /// The rows whose spelling starts with `byte` in either case, longest first. For NUL they are those with none.
    #[inline(always)]
    pub fn starting_with(&self, byte: u8) -> impl Iterator<Item = &'static Sharp> {
        let indexes = match self.starts.get(usize::from(byte.to_ascii_lowercase())..) {
            Some(&[start, end, ..]) => &self.order[usize::from(start)..usize::from(end)],
            _ => &[],
        };
        indexes.iter().map(|&index| self.rows[usize::from(index)])
    }
}
