//! Finds the one closer whose loss or doubling best explains a form whose brackets do not match.
//!
//! Each edit that could mend the form is tried, and the one under which the indentation looks most usual wins.

use arrayvec::ArrayVec;

use crate::allocation::{AllocFailure, Buffer, Metered};

use crate::scan::{RoughLexer, RoughToken};
use crate::span::{Shape, Span};

/// Only the lines before so many oddly indented ones are tried, which keeps the work linear.
const MOST_SUSPECTS: usize = 48;

// What a line costs, by how unusual its indentation is.
const USUAL: usize = 0;
const COMMON: usize = 1;
const PLAUSIBLE: usize = 2;
const ODD: usize = 4;
const OUTDENTED: usize = 6;
/// What an unmatched bracket costs, which is more than a few odd lines.
const UNMATCHED: usize = 24;

/// A mistake with one closer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slip {
    /// A closer belongs at this offset.
    Missing(usize),
    /// The closer at this offset should not be there.
    Extra(usize),
    /// The closer at this offset has the wrong shape.
    Misshapen(usize),
}

/// A token, and where it stands.
#[derive(Clone, Copy)]
struct Mark {
    token: RoughToken,
    span: Span,
    column: usize,
    starts_line: bool,
    /// It is no part of a datum that a prefix before it has begun.
    starts_item: bool,
}

/// An open bracket, and the columns that a line inside it might take.
#[derive(Clone, Copy)]
struct Level {
    shape: Shape,
    /// The column of the opener.
    opener: usize,
    /// The column of the prefix before the opener, or else of the opener.
    item: usize,
    /// How many items it has so far.
    items: usize,
    /// The columns of its first two items, as far as it has them.
    first_two: [usize; 2],
    /// Bit `n` is an item that stands `n` columns right of the opener.
    others: u128,
    /// The column of its latest item that started a line.
    last_line: Option<usize>,
}

impl Level {
    fn oddness(&self, column: usize) -> usize {
        let indent = column.saturating_sub(self.opener);
        let is_aligned = self.first_two[..self.items.min(2)].contains(&column);
        let is_under_an_item = (self.others >> indent.min(127)) & 1 != 0;
        match self.last_line {
            Some(last) if last == column => USUAL,
            None if indent == 0 && (self.items == 0 || column > self.item) => PLAUSIBLE,
            _ if indent == 0 => OUTDENTED,
            None if is_aligned || matches!(indent, 1 | 2 | 4) => USUAL,
            // Distinguished operands are indented by 4, and then the body by 2.
            Some(last) if indent == 2 && last > column => COMMON,
            _ if is_aligned || indent <= 2 || is_under_an_item => PLAUSIBLE,
            _ => ODD,
        }
    }

    fn add_item(&mut self, mark: &Mark) {
        if let Some(column) = self.first_two.get_mut(self.items) {
            *column = mark.column;
        }
        let indent = mark.column.saturating_sub(self.opener);
        self.others |= 1 << indent.min(127);
        if mark.starts_line {
            self.last_line = Some(mark.column);
        }
        self.items += 1;
    }
}

/// The tokens of a top-level form.
pub(crate) struct Form {
    marks: Buffer<Mark>,
    /// Room for the open brackets, which each costing uses afresh.
    levels: Buffer<Level>,
}

impl Form {
    /// The rest of `tokens`, which start in `column`; `None` if a macro reads part of them.
    /// Offsets count from `base`.
    pub fn of(
        tokens: RoughLexer<'_>,
        base: usize,
        mut column: usize,
        allocator: &Metered,
    ) -> Result<Option<Form>, AllocFailure> {
        let text = tokens.text;
        let mut counted = tokens.at;
        let mut marks = Buffer::<Mark>::new(allocator);
        for (token, span) in tokens {
            let previous_end = marks.last().map_or(span.start, |last| last.span.end - base);
            for &byte in &text[counted..span.start] {
                column = match byte {
                    b'\n' | b'\r' => 0,
                    b'\t' => (column + 1).next_multiple_of(8),
                    // A continuation byte of UTF-8 takes no column.
                    0x80..0xc0 => column,
                    _ => column + 1,
                };
            }
            counted = span.start;
            let starts_line =
                memchr::memchr2(b'\n', b'\r', &text[previous_end..span.start]).is_some();
            let is_glued = previous_end == span.start
                && marks
                    .last()
                    .is_some_and(|last| last.token == RoughToken::Atom);
            if token == RoughToken::Macro {
                return Ok(None);
            }
            marks.try_push(Mark {
                token,
                span: Span::new(base + span.start, base + span.end),
                column,
                starts_line,
                starts_item: !is_glued,
            })?;
        }
        Ok(Some(Form {
            marks,
            levels: Buffer::new(allocator),
        }))
    }

    /// How unusual the form is once `slip` is mended. `odd` hears of the index of each oddly placed mark.
    fn cost(
        &mut self,
        slip: Option<Slip>,
        mut odd: impl FnMut(usize) -> Result<(), AllocFailure>,
    ) -> Result<usize, AllocFailure> {
        let levels = &mut self.levels;
        let mut cost = 0;
        let mut item = 0;
        levels.clear();
        for (index, mark) in self.marks.iter().enumerate() {
            match mark.token {
                RoughToken::Close(_) if slip == Some(Slip::Extra(mark.span.start)) => {}
                RoughToken::Close(shape) => {
                    let is_mended = slip == Some(Slip::Misshapen(mark.span.start));
                    let is_matched = levels
                        .pop()
                        .is_some_and(|level| level.shape == shape || is_mended);
                    if !is_matched {
                        cost += UNMATCHED;
                    }
                }
                _ if mark.starts_item => {
                    let oddness = match levels.last() {
                        _ if !mark.starts_line => USUAL,
                        Some(level) => level.oddness(mark.column),
                        None if mark.column == self.marks[0].column => USUAL,
                        None => OUTDENTED,
                    };
                    if oddness > USUAL {
                        odd(index)?;
                    }
                    if let Some(level) = levels.last_mut() {
                        level.add_item(mark);
                    }
                    cost += oddness;
                    item = mark.column;
                }
                _ => {}
            }
            if let RoughToken::Open(shape) = mark.token {
                levels.try_push(Level {
                    shape,
                    opener: mark.column,
                    item,
                    items: 0,
                    first_two: [0; 2],
                    others: 0,
                    last_line: None,
                })?;
            }
            if slip == Some(Slip::Missing(mark.span.end)) && levels.pop().is_none() {
                cost += UNMATCHED;
            }
        }
        Ok(cost + levels.len() * UNMATCHED)
    }

    /// The likeliest slip at or before `noticed`, which is a closer that does not fit or the end of the text.
    pub fn diagnose(&mut self, noticed: usize) -> Result<Option<Slip>, AllocFailure> {
        let last = self.marks.partition_point(|mark| mark.span.start < noticed);
        let mut odd_lines = Buffer::new(self.marks.allocator());
        let mut least_cost = self.cost(None, |index| odd_lines.try_push(index))?;
        odd_lines.retain(|&index| index <= last);
        self.narrow(&mut odd_lines)?;

        let mut candidates = ArrayVec::<Slip, { 2 * (MOST_SUSPECTS + 2) }>::new();
        if let Some(mark) = self.marks.get(last) {
            candidates.push(Slip::Misshapen(mark.span.start));
            candidates.push(Slip::Extra(mark.span.start));
        }
        // A slip shows in the indentation of the next line, so the suspects are the tokens just before those lines.
        let places = odd_lines.iter().chain([&last]).rev();
        for index in places.filter_map(|index| index.checked_sub(1)) {
            let Mark { token, span, .. } = self.marks[index];
            candidates.push(Slip::Missing(span.end));
            if matches!(token, RoughToken::Close(_)) {
                candidates.push(Slip::Extra(span.start));
            }
        }

        let mut best = None;
        for slip in candidates {
            let cost = self.cost(Some(slip), |_| Ok(()))?;
            if cost < least_cost {
                least_cost = cost;
                best = Some(slip);
            }
        }
        Ok(best)
    }

    /// Keeps the shallowest of the lines that are the first to be odd at their depth and column.
    fn narrow(&self, odd_lines: &mut Buffer<usize>) -> Result<(), AllocFailure> {
        if odd_lines.len() <= MOST_SUSPECTS {
            return Ok(());
        }
        let mut depth_of = Buffer::new(self.marks.allocator());
        let mut depth = 0isize;
        for mark in self.marks.iter() {
            depth_of.try_push(depth)?;
            match mark.token {
                RoughToken::Open(_) => depth += 1,
                RoughToken::Close(_) => depth -= 1,
                _ => {}
            }
        }
        let place_of = |index: usize| (depth_of[index], self.marks[index].column);
        sort_indexes(odd_lines, &place_of);
        let mut previous = None;
        odd_lines.retain(|&index| {
            let place = Some(place_of(index));
            let is_first = place != previous;
            previous = place;
            is_first
        });
        odd_lines.truncate(MOST_SUSPECTS);
        // With equal keys, this puts them back in the order of the text.
        sort_indexes(odd_lines, &|_| (0, 0));
        Ok(())
    }
}

/// Sorts indexes by their keys, and then by themselves. Each use of the generic sort would add a few kilobytes of code.
fn sort_indexes(indexes: &mut [usize], key: &dyn Fn(usize) -> (isize, usize)) {
    indexes.sort_unstable_by_key(|&index| (key(index), index));
}
