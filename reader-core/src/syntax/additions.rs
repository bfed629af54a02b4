//! What an embedder adds to a built-in dialect, and the methods of [`Options`] that add it.

use crate::allocation::{AllocFailure, Allocator, Shared};

use super::grammar::{Digits, Mark};
use super::sorted::{Name, Sorted};
use super::{Feature, Features, Options};
use crate::span::Shape;

#[derive(Debug, Default)]
pub(crate) struct Additions {
    pub char_names: Sorted<Name, char>,
    pub char_code_prefixes: Sorted<Name, ()>,
    pub escapes: Sorted<char, Escape>,
    /// What each `#!name` switches on and off; `None` for a constant.
    marks: Sorted<Name, Option<(Features, Features)>>,
    /// Each prefix, with the head of the list that it stands for.
    pub abbreviations: Sorted<Name, Name>,
    /// By shape.
    pub tags: [Option<Name>; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Escape {
    Char(char),
    Hex(Digits),
}

impl Additions {
    fn try_clone(&self) -> Result<Additions, AllocFailure> {
        Ok(Additions {
            char_names: self.char_names.try_clone()?,
            char_code_prefixes: self.char_code_prefixes.try_clone()?,
            escapes: self.escapes.try_clone()?,
            marks: self.marks.try_clone()?,
            abbreviations: self.abbreviations.try_clone()?,
            tags: self.tags.clone(),
        })
    }

    pub fn mark(&self, name: &[u8]) -> Option<Mark<'static>> {
        Some(
            self.marks
                .get(name)?
                .map_or(Mark::Constant, |(on, off)| Mark::Switch { on, off }),
        )
    }
}

/// Whether `#!` and then `name` can be read back in every dialect.
pub(crate) fn is_mark_name(name: &[u8]) -> bool {
    (1..=MOST_MARK_BYTES).contains(&name.len())
        && name
            .iter()
            .all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

pub(crate) const MOST_MARK_BYTES: usize = 39;

/// Describing a dialect of your own, starting from a built-in one. What is added here comes before the
/// dialect's own rules, needs no macro, and is followed by the [`Writer`](crate::Writer) too. Keywords and
/// the strictness of symbols are [`Feature`]s.
///
/// An addition that breaks the rule in its method's comment makes [`check`](Options::check), and any
/// read with the options, fail.
///
/// ```
/// use reader_core::{Arena, Dialect, Feature, Options, Shape, read_all};
///
/// let options = Options::new(Dialect::R6rs)
///     .feature(Feature::StrictIdentifiers, false)
///     .char_name("nl", '\n')
///     .constant("void")
///     .abbreviation("#~", "later")
///     .bracket_tag(Shape::Curly, "set");
/// let arena = Arena::new();
/// let datums = read_all(&arena, r"{1+ #~#\nl #!void}", &options)?;
/// assert_eq!(datums[0].to_string(), r"(set 1+ (later #\newline) #!void)");
/// # Ok::<(), reader_core::Error>(())
/// ```
impl Options {
    /// `rule` is what was broken, unless `holds`.
    fn add(
        mut self,
        holds: bool,
        rule: &'static str,
        change: impl FnOnce(&mut Additions) -> Result<(), AllocFailure>,
    ) -> Options {
        if !holds {
            self.broken_rule.get_or_insert(rule);
            return self;
        }
        let added = self
            .syntax
            .additions
            .as_deref()
            .map_or_else(|| Ok(Additions::default()), Additions::try_clone);
        let added = added.and_then(|mut added| {
            change(&mut added).and_then(|()| Shared::new(added, Allocator::GLOBAL))
        });
        self.syntax.additions = self.kept(added);
        self
    }

    /// Makes `#\name` stand for `c`. The name must be two or more ASCII letters.
    #[must_use]
    pub fn char_name(self, name: &str, c: char) -> Options {
        let holds = name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_alphabetic());
        self.add(
            holds,
            "a character's name is two or more ASCII letters",
            |added| added.char_names.insert(Name::new(name)?, c),
        )
    }

    /// Adds a way to write a character by its code, such as `#\u3bb`: `#\`, then `prefix`, then hexadecimal digits. The
    /// prefix must be an ASCII letter.
    #[must_use]
    pub fn char_code_prefix(self, prefix: char) -> Options {
        self.add(
            prefix.is_ascii_alphabetic(),
            "the prefix of a character's code is an ASCII letter",
            |added| {
                added
                    .char_code_prefixes
                    .insert(Name::new(prefix.encode_utf8(&mut [0; 4]))?, ())
            },
        )
    }

    /// Makes a backslash and `letter` stand for `c` in a string. `letter` may be any printable ASCII character except
    /// those that the writer needs: `\`, `"`, `|`, `n`, `r`, `t`, `u` and `x`.
    #[must_use]
    pub fn string_escape(self, letter: char, c: char) -> Options {
        let holds = (' '..='~').contains(&letter) && !"\\\"|nrtux".contains(letter);
        self.add(holds, "that escape cannot be changed", |added| {
            added.escapes.insert(letter, Escape::Char(c))
        })
    }

    /// Adds a string escape such as `\u03bb`: a backslash, then `letter`, then a character's code in `fewest` to `most`
    /// hexadecimal digits. Both counts must be from 1 to 8. `letter` must be an ASCII letter other than `n`, `r` and
    /// `t`. If the dialect has its own meaning for the same text, such as `\x41;`, the dialect wins.
    #[must_use]
    pub fn hex_escape(self, letter: char, fewest: usize, most: usize) -> Options {
        let holds = letter.is_ascii_alphabetic()
            && !"nrt".contains(letter)
            && (1..=most).contains(&fewest)
            && most <= 8;
        self.add(
            holds,
            "a hexadecimal escape is a free letter and from 1 to 8 digits",
            |added| added.escapes.insert(letter, Escape::Hex((fewest, most))),
        )
    }

    fn add_mark(self, name: &str, switches: Option<(Features, Features)>) -> Options {
        let rule = "a name after `#!` is from 1 to 39 ASCII letters, digits and hyphens";
        self.add(is_mark_name(name.as_bytes()), rule, |added| {
            added.marks.insert(Name::new(name)?, switches)
        })
    }

    /// Makes `#!name` a [`Value::Constant`](crate::Value::Constant). The name may have up to 39 ASCII letters, digits
    /// and hyphens.
    #[must_use]
    pub fn constant(self, name: &str) -> Options {
        self.add_mark(name, None)
    }

    /// Makes `#!name` a directive that switches features for the rest of the input. The name may have up to 39 ASCII
    /// letters, digits and hyphens.
    #[must_use]
    pub fn directive(
        self,
        name: &str,
        changes: impl IntoIterator<Item = (Feature, bool)>,
    ) -> Options {
        let switch = |(on, off): (Features, Features), (feature, is_on): (Feature, bool)| {
            (on.switched(feature, is_on), off.switched(feature, !is_on))
        };
        self.add_mark(
            name,
            Some(changes.into_iter().fold(Default::default(), switch)),
        )
    }

    /// Makes `prefix` and then a datum read as `(head datum)`. The prefix must be printable ASCII. It is either `#`
    /// with at least one more character, or starts with a mark that can start a symbol, such as `~`.
    ///
    /// The prefix counts only at the start of a datum. With `~` as a prefix, `a~b` is still one symbol.
    #[must_use]
    pub fn abbreviation(self, prefix: &str, head: &str) -> Options {
        let starts_well = match prefix.as_bytes() {
            [b'#', second, ..] => !b"(\\|;!".contains(second) && !second.is_ascii_digit(),
            [first, ..] => b"!$%&*/:<=>?@^_~".contains(first),
            [] => false,
        };
        let holds = starts_well && prefix.bytes().all(|byte| byte.is_ascii_graphic());
        self.add(holds, "that prefix cannot abbreviate a list", |added| {
            added
                .abbreviations
                .insert(Name::new(prefix)?, Name::new(head)?)
        })
    }

    /// Makes a list in square or curly brackets start with the symbol `tag`.
    #[must_use]
    pub fn bracket_tag(self, shape: Shape, tag: &str) -> Options {
        self.add(
            shape != Shape::Round,
            "round brackets cannot have a tag",
            |added| Name::new(tag).map(|tag| added.tags[shape as usize] = Some(tag)),
        )
    }
}
