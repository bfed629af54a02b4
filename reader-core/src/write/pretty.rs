//! Breaks a datum's one-line text to a width, in one pass, and indents it as Racket's editors do.
//!
//! A list that fits stays on its line. One that does not is laid out by its [`Style`].

use crate::allocation::Buffer;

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

/// No line is indented further, so deep nesting does not turn the output into mostly spaces.
const MOST_INDENT: usize = 1000;

/// A line narrower than this has no room to align operands, which are then indented as a body is.
const NARROW: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// So many operands stay by the operator, and the rest are a body, indented by 2.
    Body(usize),
    /// As `Body`, and each list in the body is a clause.
    Clauses(usize),
    /// The operands stand under the first, or under the operator if that leaves too little room.
    Call,
    /// Each item stands under the first.
    Column,
}

const BODIES: [(Style, &str); 6] = [
    (
        Style::Clauses(0),
        "cond case-lambda match-lambda match-lambda* cond-expand",
    ),
    (
        Style::Clauses(1),
        "case match match* syntax-rules syntax-parse type-case",
    ),
    (Style::Clauses(2), "syntax-case"),
    (Style::Body(0), "begin begin-for-syntax delay"),
    (
        Style::Body(1),
        "lambda λ lambda* when unless begin0 parameterize parameterize* module+ library class for guard",
    ),
    (
        Style::Body(2),
        "module module* for/fold for*/fold receive struct class*",
    ),
];

const BINDING_PREFIXES: [&str; 8] = [
    "define",
    "let",
    "with-",
    "for/",
    "for*",
    "match-let",
    "match-define",
    "fluid-let",
];

impl Style {
    /// `first` is the text up to a list's first space or bracket, and `second` the start of what follows.
    fn of(first: &[u8], second: Option<u8>) -> Style {
        let name = str::from_utf8(first).unwrap_or_default();
        let known = BODIES
            .iter()
            .find(|(_, names)| names.split(' ').any(|known| known == name));
        match (known, first) {
            (_, b"let") if !matches!(second, Some(b'(' | b'[')) => Style::Body(2),
            (_, b"do") => Style::Body(2),
            (Some(&(style, _)), _) => style,
            _ if BINDING_PREFIXES
                .iter()
                .any(|prefix| name.starts_with(prefix)) =>
            {
                Style::Body(1)
            }
            (_, b"#%module-begin" | [] | [b'"' | b'\'' | b'`' | b',' | b'0'..=b'9', ..]) => {
                Style::Column
            }
            (_, [b'#', rest @ ..]) if !rest.starts_with(b"%") && !rest.starts_with(b"#") => {
                Style::Column
            }
            _ => Style::Call,
        }
    }
}

/// A list that is being laid out.
struct Group {
    style: Style,
    /// The column just after its bracket.
    inside: usize,
    indent: usize,
    fits: bool,
    /// How many items have ended.
    items: usize,
    /// Where its latest item starts in the text, and whether that is a list.
    item_start: usize,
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

/// The item after a space.
struct Item {
    column: usize,
    is_list: bool,
    is_keyword: bool,
    fits: bool,
}

impl Group {
    /// Whether the next item stays on the line. `previous` is the text from the item before it on.
    fn keeps(&mut self, item: &Item, previous: &[u8], width: usize) -> bool {
        let has_room = item.fits
            || item.is_list && item.column <= self.inside + 16 && item.column < width * 3 / 5;
        let follows_keyword = self.items > 0 && !self.follows_list && (previous.starts_with(b"#:"));
        self.items += 1;
        match self.style {
            Style::Body(count) | Style::Clauses(count) if self.items <= count => {
                has_room && (item.fits || !self.follows_list)
            }
            _ if follows_keyword => has_room,
            Style::Body(_) | Style::Clauses(_) => false,
            Style::Call if self.items == 1 => {
                let stays = has_room
                    && item.column <= width * 2 / 3
                    && (!item.is_list || item.column <= self.inside + 24);
                if stays {
                    self.indent = if width < NARROW {
                        self.inside + 1
                    } else {
                        item.column
                    };
                }
                stays
            }
            // Atoms fill their lines.
            _ => item.fits && !item.is_list && !item.is_keyword && !self.follows_list,
        }
    }
}

pub(super) fn lay_out(
    text: &[u8],
    marks: &Buffer<Mark>,
    width: usize,
    out: &mut dyn FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut groups: Buffer<Group> = Buffer::new(marks.allocator());
    // The text from `written` on is still to be written. `here` is the column of the offset `counted`.
    let mut written = 0;
    let mut counted = 0;
    let mut here = 0;
    for (index, mark) in marks.iter().enumerate() {
        here += text[core::mem::replace(&mut counted, mark.at).min(mark.at)..mark.at]
            .iter()
            .filter(|&&byte| byte & 0xc0 != 0x80)
            .count();
        let limit = mark.at.saturating_add(width.saturating_sub(here));
        let next = marks.get(index + 1);
        match (mark.kind, groups.last_mut()) {
            (MarkKind::Open, outer) => {
                let fits = outer.as_ref().is_some_and(|outer| outer.fits)
                    || extent(marks, index, 1, limit, text.len()) <= limit;
                let is_clause = outer.is_some_and(
                    |outer| matches!(outer.style, Style::Clauses(count) if outer.items > count),
                );
                let is_vector = text[..mark.at].ends_with(b"#(");
                let style = match next.filter(|next| {
                    next.kind == MarkKind::Space && !fits && !is_clause && !is_vector
                }) {
                    Some(next) => {
                        Style::of(&text[mark.at..next.at], text.get(next.at + 1).copied())
                    }
                    None => Style::Column,
                };
                let indent = (here
                    + usize::from(matches!(style, Style::Body(_) | Style::Clauses(_))))
                .min(width * 2 / 3);
                groups.try_push(Group {
                    style,
                    inside: here,
                    indent,
                    fits,
                    items: 0,
                    item_start: mark.at,
                    follows_list: false,
                })?;
            }
            (MarkKind::Close, _) => {
                groups.pop();
                groups
                    .last_mut()
                    .into_iter()
                    .for_each(|outer| outer.follows_list = true);
            }
            (MarkKind::Space, Some(group)) if !group.fits => {
                let item = Item {
                    column: here + 1,
                    is_list: next.is_some_and(|next| next.kind == MarkKind::Open),
                    is_keyword: text[mark.at + 1..].starts_with(b"#:"),
                    fits: extent(marks, index, 0, limit, text.len()) <= limit,
                };
                if !group.keeps(&item, &text[group.item_start..], width) {
                    here = group.indent.min(MOST_INDENT);
                    out(&text[written..mark.at])?;
                    out(b"\n")?;
                    out(&[b' '; MOST_INDENT][..here])?;
                    written = mark.at + 1;
                    counted = mark.at + 1;
                }
                group.item_start = mark.at + 1;
                group.follows_list = false;
            }
            (MarkKind::Space, _) => {}
        }
    }
    out(&text[written..])
}
