//! Breaks a datum's one-line text to a width, in one pass.
//!
//! A list that fits stays on its line. In one that does not, atoms fill lines, the first operand
//! stays by its operator, and each other list starts a line.

use std::io::Write;

use reader_alloc::Buffer;

use crate::error::Error;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MarkKind {
    /// Just after an opening bracket.
    Open,
    /// Just after a closing one.
    Close,
    /// A space that may become a line break.
    Space,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub at: usize,
    pub kind: MarkKind,
}

/// A list that is being laid out.
struct Group {
    indent: usize,
    fits: bool,
    items: usize,
    /// Whether its last item so far was a list.
    follows_list: bool,
}

/// Where the text after mark `index` can first be broken at `depth` levels further out, if within `limit`.
fn extent(marks: &[Mark], index: usize, mut depth: isize, limit: usize, length: usize) -> usize {
    for mark in &marks[index + 1..] {
        match mark.kind {
            _ if mark.at > limit => return mark.at,
            MarkKind::Open => depth += 1,
            MarkKind::Close => depth -= 1,
            MarkKind::Space if depth <= 0 => return mark.at,
            MarkKind::Space => {}
        }
    }
    length
}

pub(super) fn lay_out(
    text: &[u8],
    marks: &Buffer<Mark>,
    width: usize,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let mut groups: Buffer<Group> = Buffer::new(marks.allocator());
    // The text from `written` on is still to be written, and starts at `column`.
    let (mut written, mut column, mut item_start) = (0, 0, 0);
    for (index, mark) in marks.iter().enumerate() {
        let here = column + mark.at - written;
        let limit = mark.at.saturating_add(width.saturating_sub(here));
        match (mark.kind, groups.last_mut()) {
            (MarkKind::Open, outer) => {
                let fits = outer.is_some_and(|outer| outer.fits)
                    || extent(marks, index, 1, limit, text.len()) <= limit;
                let has_operator = text.get(mark.at).is_some_and(|byte| !b"(\"#'0123456789".contains(byte));
                // Deep nesting must not turn the output into mostly spaces.
                let indent = (here + usize::from(has_operator)).min(width * 2 / 3);
                groups.try_push(Group { indent, fits, items: 0, follows_list: false })?;
                item_start = mark.at;
            }
            (MarkKind::Close, _) => {
                groups.pop();
                if let Some(outer) = groups.last_mut() {
                    outer.follows_list = true;
                }
            }
            (MarkKind::Space, Some(group)) if !group.fits => {
                let is_list = marks.get(index + 1).is_some_and(|next| next.kind == MarkKind::Open);
                let fits = extent(marks, index, 0, limit, text.len()) <= limit;
                let follows_keyword = !group.follows_list && text[item_start..].starts_with(b"#:");
                let is_first_operand = group.items == 0 && !group.follows_list;
                let stays = match is_list {
                    _ if is_first_operand || follows_keyword => {
                        fits || is_list && here <= group.indent + 12 && here < width / 2
                    }
                    true => false,
                    false => fits && !group.follows_list,
                };
                if !stays {
                    out.write_all(&text[written..mark.at])?;
                    write!(out, "\n{:1$}", "", group.indent.min(1000))?;
                    (written, column) = (mark.at + 1, group.indent.min(1000));
                }
                (group.items, group.follows_list, item_start) = (group.items + 1, false, mark.at + 1);
            }
            (MarkKind::Space, _) => {}
        }
    }
    Ok(out.write_all(&text[written..])?)
}
