//! Telling, a byte at a time, when a datum may have ended.
//!
//! A port that can give back only one byte must not be read beyond its datum, but a call of the reader for each byte
//! is slow. So the host pulls bytes through a small automaton, which follows brackets, strings and comments. At
//! anything else it stops counting openers. Its depth is then at most the true one, so it may stop early but not late.

use crate::allocation::{Local, boxed};
use crate::error::Error;
use crate::read::machine::frame::{Kind, State};
use crate::read::reader::Reader;
use crate::span::Shape;
use crate::syntax::grammar::Form;
use crate::syntax::{Feature, Features, Mode, Role};

// An entry of the table is the next row, and any of these bits. `reader_pull.h` has the same values.
const ROW_BITS: u8 = 0x0f;
const OPENS: u8 = 0x10;
const CLOSES: u8 = 0x20;
/// A datum may end at this byte or just before it, if no bracket is open.
const MAY_END: u8 = 0x40;
/// The reader must see this byte at once, since it may call a macro.
const STOPS: u8 = 0x80;

// The rows, which say where the last byte was.
const BETWEEN: u8 = 0;
const NAME: u8 = 1;
const STRING: u8 = 2;
const ESCAPE: u8 = 3;
const LINE_COMMENT: u8 = 4;
const BLOCK_COMMENT: u8 = 5;
const SHARP: u8 = 6;
const UNSURE: u8 = 7;
const UNSURE_SHARP: u8 = 8;
/// Every byte stops the pull, as in the text of a macro.
const EACH_BYTE: u8 = 9;
const ROWS: usize = 10;

/// Counting more open brackets than this would save few calls, and make deep nesting quadratic.
const MOST_COUNTED: usize = 64;

/// The automaton for one mode.
pub(crate) struct PullTable {
    mode: Local<Mode>,
    rows: [[u8; 256]; ROWS],
}

impl PullTable {
    fn new(mode: Local<Mode>) -> PullTable {
        let rows = core::array::from_fn(|row| {
            core::array::from_fn(|byte| entry(&mode, row as u8, byte as u8))
        });
        PullTable { mode, rows }
    }

    /// Whether `mode` splits text into tokens as this table's own does.
    fn serves(&self, mode: &Mode) -> bool {
        const IRRELEVANT: Features = Features::READING_OPTIONS.union(Features::of(&[
            Feature::CaseSensitive,
            Feature::SyntaxRestrictions,
        ]));
        let own = &self.mode.syntax;
        core::ptr::eq(own.grammar, mode.grammar)
            && own.has_extensions_of(&mode.syntax)
            && own.features.without(IRRELEVANT) == mode.syntax.features.without(IRRELEVANT)
    }
}

fn entry(mode: &Mode, row: u8, byte: u8) -> u8 {
    match (row, byte) {
        (BETWEEN, _) => between_tokens(mode, byte),
        (NAME, _) => in_name(mode, byte),
        (STRING, b'"') => BETWEEN | MAY_END,
        (STRING, b'\\') => ESCAPE,
        (STRING | ESCAPE, _) => STRING,
        (LINE_COMMENT, b'\n' | b'\r') => BETWEEN,
        (LINE_COMMENT, 0x80..) if mode.grammar.unicode_line_ends => unsure(mode, byte),
        (LINE_COMMENT, _) => LINE_COMMENT,
        (BLOCK_COMMENT, b'#') => STOPS,
        (BLOCK_COMMENT, _) => BLOCK_COMMENT,
        (SHARP | UNSURE_SHARP, _) if mode.may_be_extended_after_sharp(byte) => STOPS,
        (SHARP | UNSURE_SHARP, b'0'..=b'9') => UNSURE_SHARP | MAY_END,
        (SHARP, b'(') if mode.form_of("(") == Some(Form::Vector(Shape::Round)) => BETWEEN | OPENS,
        (SHARP, b't' | b'f') => NAME | MAY_END,
        (SHARP, b':') if mode.has_sharp_keywords => NAME,
        (SHARP | UNSURE | UNSURE_SHARP, _) => unsure(mode, byte),
        _ => STOPS,
    }
}

fn between_tokens(mode: &Mode, byte: u8) -> u8 {
    if !byte.is_ascii() {
        return in_name(mode, byte);
    }
    match mode.role(byte.into()) {
        Role::Space | Role::Quote | Role::Quasiquote | Role::Unquote => BETWEEN,
        Role::Open(_) => BETWEEN | OPENS,
        Role::Close(_) => BETWEEN | CLOSES,
        Role::Constituent | Role::Dot => NAME,
        Role::String if byte == b'"' => STRING,
        Role::Semicolon => LINE_COMMENT,
        Role::Sharp if byte == b'#' => SHARP,
        _ => unsure(mode, byte),
    }
}

fn in_name(mode: &Mode, byte: u8) -> u8 {
    if !byte.is_ascii() {
        // It may be part of a blank.
        return if mode.has_unicode_roles {
            STOPS
        } else {
            NAME | MAY_END
        };
    }
    match mode.inner_role(byte.into()) {
        Some(Role::Constituent | Role::Dot) => NAME,
        // A mark that may go on a number is no sure delimiter.
        None if mode.scan.is_delimiter(byte) => between_tokens(mode, byte) | MAY_END,
        _ => unsure(mode, byte),
    }
}

fn unsure(mode: &Mode, byte: u8) -> u8 {
    if !byte.is_ascii() {
        return if mode.has_unicode_roles {
            STOPS
        } else {
            UNSURE | MAY_END
        };
    }
    match mode.role(byte.into()) {
        Role::Macro => STOPS,
        Role::Sharp => UNSURE_SHARP | MAY_END,
        Role::Close(_) => UNSURE | CLOSES,
        // A directive in the unsure text may have made these into closers.
        _ if matches!(byte, b']' | b'}') => UNSURE | CLOSES,
        _ => UNSURE | MAY_END,
    }
}

/// Says how many bytes of UTF-8 can be pulled from a port before the reader must see them. Get one from
/// [`Reader::pull`].
///
/// In good input it stops at the last byte of a datum, or at the delimiter after it. It may go further after a
/// mistake, or where `#reader` or a read mark calls a macro. What the next read leaves is then still in the buffer.
///
/// ```
/// use reader_core::{Arena, Options, PortState, Progress, Reader, Units};
///
/// let arena = Arena::new();
/// let mut reader = Reader::incremental(&Options::default());
/// let mut port = PortState::default();
/// let mut stream = "(a \")\" (b)) rest".bytes();
///
/// let mut pulled = Vec::new();
/// let mut pull = reader.pull()?;
/// for byte in stream.by_ref() {
///     pulled.push(byte);
///     if !pull.wants_more(byte) {
///         break;
///     }
/// }
/// let progress = reader.read_port(&arena, &mut port, &mut Units::Utf8(&pulled), false)?;
/// assert!(matches!(progress, Progress::Datum(_)));
/// assert!(stream.eq(" rest".bytes()));
/// # Ok::<(), reader_core::Error>(())
/// ```
pub struct Pull<'r> {
    rows: &'r [[u8; 256]; ROWS],
    row: u8,
    /// At least this many closers must come before a datum can end.
    depth: usize,
}

impl<'r> Pull<'r> {
    /// Takes note of a byte that has been pulled, and says whether to pull another.
    #[inline]
    pub fn wants_more(&mut self, byte: u8) -> bool {
        let entry = self.rows[usize::from(self.row)][usize::from(byte)];
        self.row = entry & ROW_BITS;
        if entry & STOPS != 0 || (entry & MAY_END != 0 && self.depth == 0) {
            return false;
        }
        if entry & OPENS != 0 {
            self.depth += 1;
        }
        if entry & CLOSES != 0 {
            self.depth = self.depth.saturating_sub(1);
            return self.depth > 0;
        }
        true
    }

    /// For bindings: the table, the row and the depth.
    #[doc(hidden)]
    pub fn to_raw(&self) -> (&'r [u8], u8, usize) {
        (self.rows.as_flattened(), self.row, self.depth)
    }
}

impl core::fmt::Debug for Pull<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Pull")
            .field("depth", &self.depth)
            .finish_non_exhaustive()
    }
}

/// The row to go on in, after text that the reader has been given and could not read yet.
fn row_after(unread: &[u8], mode: &Mode) -> u8 {
    let Some(&first) = unread.first() else {
        return BETWEEN;
    };
    let is_block_comment =
        || !mode.may_be_extended_after_sharp(b'|') && mode.form_of("|") == Some(Form::BlockComment);
    match between_tokens(mode, first) {
        // After a backslash, it is not known whether that was itself escaped.
        STRING if !unread.ends_with(b"\\") => STRING,
        LINE_COMMENT => LINE_COMMENT,
        SHARP if unread.starts_with(b"#|") && is_block_comment() => BLOCK_COMMENT,
        _ => UNSURE_SHARP,
    }
}

impl Reader<'_> {
    /// Starts pulling bytes for a read that has just given [`Progress::NeedMore`](crate::Progress::NeedMore), from a
    /// port that cannot be read ahead. It fails only for lack of memory.
    pub fn pull(&mut self) -> Result<Pull<'_>, Error> {
        let state = &mut *self.state;
        let mode = &state.machine.input.mode;
        let frames = &state.machine.datum.frames;
        let top = frames[frames.len - 1];
        let is_special =
            matches!(top.kind, Kind::Macro | Kind::Postfix) && top.state != State::AwaitsDatum;
        let is_mid_token = state.machine.token.start_char.is_some();
        let needs_each_byte = is_special || is_mid_token || mode.has_postfix_forms;

        // Any table has the row for each byte, so the modes that macros switch between need none of their own.
        let kept = state
            .pull_table
            .take()
            .filter(|table| needs_each_byte || table.serves(mode));
        let table = match kept {
            Some(table) => table,
            None => boxed(PullTable::new(mode.clone()), &state.env.allocator.source())?,
        };
        let unread = state.window.input(None).from(state.machine.input.position);
        let inner_frames = frames
            .iter()
            .rev()
            .take(MOST_COUNTED)
            .take_while(|frame| frame.kind != Kind::Macro);
        Ok(Pull {
            row: if needs_each_byte {
                EACH_BYTE
            } else {
                row_after(unread, mode)
            },
            depth: inner_frames.filter(|frame| frame.kind.has_closer()).count(),
            rows: &state.pull_table.insert(table).rows,
        })
    }
}
