//! Finds the one closer whose loss or doubling best explains a form whose brackets do not match.
//!
//! Each edit that could mend the form is tried, and the one under which the indentation looks most usual wins.

use crate::allocation::{AllocFailure, Buffer, Metered};

use crate::scan::{RoughLexer, RoughToken};
use crate::span::{Shape, Span};

/// Only the lines before so many oddly indented ones are tried, which keeps the work linear.
const MOST_SUSPECTS: usize = 48;

/// What an unmatched bracket costs, beside at most 6 for a line's indentation.
const UNMATCHED: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slip {
    /// A closer belongs at this offset.
    Missing(usize),
    /// The closer at this offset should not be there.
    Extra(usize),
    /// The closer at this offset has the wrong shape.
    Misshapen(usize),
}

#[derive(Clone, Copy)]
struct Mark {
    piece: RoughToken,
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
    opener: usize,
    /// Where the prefix before the opener starts, or else the opener.
    item: usize,
    items: usize,
    first_two: [usize; 2],
    /// Bit `n` is an item that stands `n` columns right of the opener.
    others: u128,
    last_line: Option<usize>,
}

impl Level {
    fn oddness(&self, column: usize) -> usize {
        let indent = column.saturating_sub(self.opener);
        let is_aligned = self.first_two[..self.items.min(2)].contains(&column);
        match self.last_line {
            Some(last) if last == column => 0,
            None if indent == 0 && (self.items == 0 || column > self.item) => 2,
            _ if indent == 0 => 6,
            None if is_aligned || matches!(indent, 1 | 2 | 4) => 0,
            // Distinguished operands are indented by 4, and then the body by 2.
            Some(last) if indent == 2 && last > column => 1,
            _ if is_aligned || indent <= 2 || self.others >> indent.min(127) & 1 != 0 => 2,
            _ => 4,
        }
    }

    fn add_item(&mut self, mark: &Mark) {
        self.first_two
            .get_mut(self.items)
            .into_iter()
            .for_each(|column| *column = mark.column);
        self.others |= 1 << mark.column.saturating_sub(self.opener).min(127);
        self.last_line = if mark.starts_line {
            Some(mark.column)
        } else {
            self.last_line
        };
        self.items += 1;
    }
}

pub(crate) struct Form {
    marks: Buffer<Mark>,
    levels: Buffer<Level>,
}

impl Form {
    /// The rest of `pieces`, which start in `column`; `None` if a macro reads part of them.
    /// Offsets count from `base`.
    pub fn of(
        pieces: RoughLexer<'_>,
        base: usize,
        mut column: usize,
        allocator: &Metered,
    ) -> Result<Option<Form>, AllocFailure> {
        let text = pieces.text;
        let mut counted = pieces.at;
        let mut marks = Buffer::<Mark>::new(allocator);
        for (piece, span) in pieces {
            let previous_end = marks.last().map_or(span.start, |last| last.span.end - base);
            for &byte in &text[core::mem::replace(&mut counted, span.start)..span.start] {
                column = match byte {
                    b'\n' | b'\r' => 0,
                    b'\t' => (column + 1).next_multiple_of(8),
                    _ => column + usize::from(byte & 0xc0 != 0x80),
                };
            }
            let starts_line =
                memchr::memchr2(b'\n', b'\r', &text[previous_end..span.start]).is_some();
            let is_glued = previous_end == span.start
                && marks
                    .last()
                    .is_some_and(|last| last.piece == RoughToken::Atom);
            if piece == RoughToken::Macro {
                return Ok(None);
            }
            marks.try_push(Mark {
                piece,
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
        mut odd: impl FnMut(usize),
    ) -> Result<usize, AllocFailure> {
        let levels = &mut self.levels;
        let mut cost = 0;
        let mut item = 0;
        levels.clear();
        for (index, mark) in self.marks.iter().enumerate() {
            match mark.piece {
                RoughToken::Close(_) if slip == Some(Slip::Extra(mark.span.start)) => {}
                RoughToken::Close(shape) => {
                    let is_mended = slip == Some(Slip::Misshapen(mark.span.start));
                    cost += if levels
                        .pop()
                        .is_some_and(|level| level.shape == shape || is_mended)
                    {
                        0
                    } else {
                        UNMATCHED
                    };
                }
                _ if mark.starts_item => {
                    let outside = if mark.column == self.marks[0].column {
                        0
                    } else {
                        6
                    };
                    let oddness = if mark.starts_line {
                        levels
                            .last()
                            .map_or(outside, |level| level.oddness(mark.column))
                    } else {
                        0
                    };
                    if oddness > 0 {
                        odd(index);
                    }
                    levels
                        .last_mut()
                        .into_iter()
                        .for_each(|level| level.add_item(mark));
                    cost = cost + oddness;
                    item = mark.column;
                }
                _ => {}
            }
            if let RoughToken::Open(shape) = mark.piece {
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
        let mut suspects = arrayvec::ArrayVec::<usize, { MOST_SUSPECTS + 2 }>::new();
        let last = self.marks.partition_point(|mark| mark.span.start < noticed);
        let mut odd_lines = Buffer::new(self.marks.allocator());
        let mut listed = Ok(());
        let unmended = self.cost(None, |index| {
            listed = listed.and_then(|()| odd_lines.try_push(index))
        })?;
        listed?;
        odd_lines.retain(|&index| index <= last);
        self.narrow(&mut odd_lines)?;
        // The marks just before those, and before the place itself.
        suspects.extend(
            odd_lines
                .iter()
                .chain([&last])
                .filter_map(|index| index.checked_sub(1)),
        );
        let here = self.marks.get(last).map(|mark| mark.span.start);
        let mut best = (unmended, None);
        let mut consider = |form: &mut Form, slip| {
            let cost = form.cost(Some(slip), |_| ())?;
            best = if cost < best.0 {
                (cost, Some(slip))
            } else {
                best
            };
            Ok::<_, AllocFailure>(())
        };
        here.into_iter()
            .flat_map(|at| [Slip::Misshapen(at), Slip::Extra(at)])
            .try_for_each(|slip| consider(self, slip))?;
        for &index in suspects.iter().rev() {
            let Mark { piece, span, .. } = self.marks[index];
            consider(self, Slip::Missing(span.end))?;
            if matches!(piece, RoughToken::Close(_)) {
                consider(self, Slip::Extra(span.start))?;
            }
        }
        Ok(best.1)
    }

    /// Keeps the shallowest of the lines that are the first to be odd at their depth and column.
    fn narrow(&self, odd_lines: &mut Buffer<usize>) -> Result<(), AllocFailure> {
        if odd_lines.len() > MOST_SUSPECTS {
            let mut depth_of = Buffer::new(self.marks.allocator());
            let mut depth = 0isize;
            for mark in self.marks.iter() {
                depth_of.try_push(depth)?;
                depth += isize::from(matches!(mark.piece, RoughToken::Open(_)))
                    - isize::from(matches!(mark.piece, RoughToken::Close(_)));
            }
            sort_indexes(odd_lines, &|index| {
                (depth_of[index], self.marks[index].column)
            });
            let mut previous = None;
            odd_lines.retain(|&index| {
                previous.replace((depth_of[index], self.marks[index].column)) != previous
            });
            odd_lines.truncate(MOST_SUSPECTS);
            sort_indexes(odd_lines, &|_| (0, 0));
        }
        Ok(())
    }
}

/// By their keys and then themselves. Each use of the generic sort would add a few kilobytes of code.
fn sort_indexes(indexes: &mut [usize], key: &dyn Fn(usize) -> (isize, usize)) {
    indexes.sort_unstable_by_key(|&index| (key(index), index));
}
