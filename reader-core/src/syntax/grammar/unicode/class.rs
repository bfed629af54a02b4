//! The kinds of character that the dialects tell apart. The build script sorts Unicode's categories into them.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Class {
    /// A control, a format character, a line or paragraph separator, or a code that is not assigned.
    Invisible,
    Space,
    Private,
    /// A digit, or a mark that takes room or encloses.
    Subsequent,
    /// A bracket or a quotation mark.
    Bracket,
    /// A letter, a symbol, or any other mark, number or punctuation.
    Initial,
}
