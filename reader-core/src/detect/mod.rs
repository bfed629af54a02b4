//! Which dialect a text is in, why, and how surely.
//!
//! `evidence` picks the best clue that the file's `header` and first `forms` give, and `votes` weighs the files
//! around it. Where a doubt is left, `settle` puts the text on `trial` in each dialect. So that this is cheap, the
//! trial reads a `digest` of the text, which has one of the `samples` for each kind of token.

mod clue;
mod digest;
mod evidence;
mod forms;
mod header;
mod samples;
mod settle;
mod text;
mod trial;
mod votes;
mod words;

use core::fmt;

use clue::System;
use text::Text;
use trial::Trial;

use crate::message::Message;
use crate::named::named_enum;
use crate::{Dialect, Error, Location, Options, Span};

named_enum! {
    /// How sure a [`Detection`] is.
    Confidence {
        /// The file's name, a directive, the shebang line or an Emacs mode line names the dialect.
        Declared = "declared",
        /// The first forms of the text, or the files around it, belong to one implementation.
        Implied = "implied",
        /// The text is written to R6RS or R7RS, which each implementation reads in its own way.
        Standard = "standard",
        /// Something in the text is typical of the dialect, but occurs in others too.
        Hinted = "hinted",
        /// Every dialect that accepts the text reads the same datums.
        Immaterial = "immaterial",
        /// Another dialect accepts the text too, and reads different datums.
        Ambiguous = "ambiguous",
        /// No dialect accepts the text. The chosen one finds the fewest errors.
        Unreadable = "unreadable",
    }
}

/// The dialect of a text, and the reason for it.
///
/// ```
/// use reader_core::{Confidence, Detection, Dialect};
///
/// let found = Detection::of("egg.scm", b"(import (chicken base)) (f key: 1)")?;
/// assert_eq!((found.dialect(), found.confidence()), (Dialect::Chicken, Confidence::Implied));
/// assert_eq!(found.reason(), "it imports `chicken`");
/// assert_eq!(Detection::of("bare.scm", b"(f key: 1)")?.confidence(), Confidence::Ambiguous);
/// # Ok::<(), reader_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Detection {
    system: System,
    confidence: Confidence,
    reason: Message,
    span: Option<Span>,
    location: Option<Location>,
    rival: Option<Dialect>,
    /// It has `#!r7rs`, which the report itself lacks.
    has_r7rs_directive: bool,
    /// Another system that the same clue could as well mean.
    also: Option<System>,
    /// Another system that a weaker clue points to.
    runner_up: Option<System>,
    other_format: Option<&'static str>,
}

impl Detection {
    /// How many bytes at the start of a text are searched for evidence.
    pub const REACH: usize = 64 << 10;

    fn new(system: System, confidence: Confidence, reason: Message) -> Detection {
        Detection {
            system,
            confidence,
            reason,
            span: None,
            location: None,
            rival: None,
            has_r7rs_directive: false,
            also: None,
            runner_up: None,
            other_format: None,
        }
    }

    /// The dialect of a file with this name, which may be empty, and this text. If the evidence does not
    /// settle it, the text is read in each dialect. It fails only for lack of memory.
    pub fn of(name: &str, text: &[u8]) -> Result<Detection, Error> {
        Detection::among(name, text, None, &|options| options)
    }

    /// The dialect that the name of a file and the start of its text point to, if they point to any. It reads no
    /// datums and allocates nothing.
    pub fn from_evidence(name: &str, start: &[u8]) -> Option<Detection> {
        evidence::search(name, start, usize::MAX).detection
    }

    /// The dialect of a stream whose first datum should be read as soon as it arrives. `start` is the text so
    /// far, and `is_all` says that no more will come.
    ///
    /// The dialect is Racket, unless the text names another before its first datum ends. The result is `None`
    /// if more text is needed to tell.
    pub fn of_stream(start: &[u8], is_all: bool) -> Option<Detection> {
        let evidence = evidence::search("", start, 1);
        let has_enough = evidence.has_datum || is_all || start.len() >= Detection::REACH;
        if !has_enough {
            return None;
        }
        if let Some(found) = evidence.detection
            && found.confidence != Confidence::Hinted
        {
            return Some(found);
        }
        let reason = "it names no other dialect".into();
        Some(Detection::new(clue::RACKET, Confidence::Hinted, reason))
    }

    /// Combines the [evidence](Detection::from_evidence) of the files around a text into one verdict, for
    /// [`among`](Detection::among). It is `None` if there is no evidence, and [`Implied`](Confidence::Implied)
    /// if nearly all of it points to one implementation.
    pub fn from_neighbours(neighbours: &[Detection]) -> Option<Detection> {
        votes::verdict(neighbours)
    }

    /// As [`of`](Detection::of), for a file among others; see [`from_neighbours`](Detection::from_neighbours).
    /// `adjust` adds the caller's own features, limits and encoding to any dialect that is tried.
    pub fn among(
        name: &str,
        text: &[u8],
        neighbours: Option<&Detection>,
        adjust: &dyn Fn(Options) -> Options,
    ) -> Result<Detection, Error> {
        let own = Detection::from_evidence(name, text);
        let trial = Trial::new(Text::InMemory(text), text, adjust);
        settle::settle(name, own.as_ref(), neighbours, &trial)
    }

    /// As [`among`](Detection::among), for a file of any size. It holds only a little of the file at a time, and
    /// leaves it at any position. It also fails if the file cannot be read.
    #[cfg(feature = "std")]
    pub fn among_file(
        name: &str,
        file: &mut (impl std::io::Read + std::io::Seek),
        neighbours: Option<&Detection>,
        adjust: &dyn Fn(Options) -> Options,
    ) -> Result<Detection, Error> {
        let file = core::cell::RefCell::new(file);
        let fetch =
            |offset, room: &mut [u8]| Ok(text::read_at(&mut **file.borrow_mut(), offset, room)?);
        let mut room = crate::allocation::PlainBuffer::new(&crate::Allocator::GLOBAL);
        let start = Text::InFile(&fetch).chunk(0, &mut room)?;
        let text = if start.len() < text::CHUNK {
            Text::InMemory(start)
        } else {
            Text::InFile(&fetch)
        };
        let own = Detection::from_evidence(name, start);
        let trial = Trial::new(text, start, adjust);
        settle::settle(name, own.as_ref(), neighbours, &trial)
    }

    /// The dialect to read the text in.
    pub fn dialect(&self) -> Dialect {
        self.system.dialect
    }

    /// The options to read the text with. They are those of the dialect, with `#lang` allowed in Racket and with
    /// G-expressions for Guix.
    pub fn options(&self) -> Options {
        if self.has_r7rs_directive {
            return self.system.options().directive("r7rs", []);
        }
        match self.confidence {
            Confidence::Declared | Confidence::Implied => self.system.options(),
            _ => self.system.options_for_a_guess(),
        }
    }

    /// How sure the detection is.
    pub fn confidence(&self) -> Confidence {
        self.confidence
    }

    /// Why this dialect was chosen, as a clause such as "it imports `chicken`". For an ambiguous text, it says what
    /// each of two dialects makes of the first construct on which they differ.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Where the evidence, the ambiguous construct or the first error is. If only one dialect accepts a text that has
    /// no evidence, it is where the form is that R7RS refuses.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// The line and column of the ambiguous construct, or of the form that only one dialect accepts.
    pub fn location(&self) -> Option<Location> {
        self.location
    }

    /// The other dialect that an ambiguous text could be in.
    pub fn rival(&self) -> Option<Dialect> {
        self.rival
    }

    /// The name of the Scheme that the text is written for, if this library has no dialect for that Scheme: Bigloo,
    /// Gerbil, Kawa, Sagittarius or STklos. The dialect is then only the nearest.
    pub fn unsupported(&self) -> Option<&'static str> {
        self.system.unsupported
    }

    /// What the file is, such as "a circuit schematic", if it has a Scheme's extension but is no Scheme. The confidence
    /// is then [`Confidence::Unreadable`].
    pub fn other_format(&self) -> Option<&'static str> {
        self.other_format
    }

    /// Whether the evidence settles the dialect, so that neither the neighbours nor a trial could change it.
    pub fn is_settled(&self) -> bool {
        let is_strong = match self.confidence {
            Confidence::Declared => true,
            Confidence::Implied => self.runner_up.is_none(),
            _ => false,
        };
        is_strong && self.system.is_supported()
    }
}

impl fmt::Debug for Detection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Detection")
            .field(&self.system)
            .field(&self.confidence)
            .field(&self.reason())
            .finish()
    }
}
