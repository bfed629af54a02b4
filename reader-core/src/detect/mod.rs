//! Which dialect a text is in, why, and how surely.

mod clue;
mod digest;
mod forms;
mod header;
mod samples;
mod text;
mod trial;

use core::fmt;

use clue::{Clue, System};
use text::Text;
use trial::{Difference, Rival, Systems, Trial};

use crate::message::{Message, excerpt};
use crate::named::named_enum;
use crate::{Dialect, Error, Feature, Location, Options, Span};

named_enum! {
    /// How sure a [`Detection`] is.
    Confidence {
        /// The name, a directive, the shebang line or a mode line says so.
        Declared = "declared",
        /// The first forms, or the files around it, are those of one implementation.
        Implied = "implied",
        /// It is written to R6RS or R7RS, which each implementation reads in its own way.
        Standard = "standard",
        /// Something in it is typical of the dialect, but occurs in others too.
        Hinted = "hinted",
        /// Every dialect that accepts it reads the same datums.
        Immaterial = "immaterial",
        /// Another dialect accepts it too, and reads other datums.
        Ambiguous = "ambiguous",
        /// No dialect accepts it. This one finds the least wrong with it.
        Unreadable = "unreadable",
    }
}

/// With nothing to go by, the first of these that accepts a text reads it.
const TRIAL_ORDER: [System; 9] = [
    clue::R7RS,
    clue::GUILE,
    clue::CHICKEN,
    clue::RACKET,
    clue::R6RS,
    clue::CHEZ,
    clue::GAMBIT,
    clue::MIT,
    clue::GUIX,
];

impl System {
    fn options(self) -> Options {
        let options = Options::new(self.dialect).feature(Feature::Gexps, self.has_gexps);
        options.feature(Feature::AcceptReader, self.dialect == Dialect::Racket)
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
}

impl Detection {
    /// Evidence is looked for in this many bytes at the start of a text.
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
        }
    }

    fn from_clue(
        Clue {
            system,
            confidence,
            how,
            span,
        }: Clue,
        text: &[u8],
    ) -> Detection {
        let shown = span.map(|span| &text[span.start..span.end]);
        let reason = shown.map_or(how.into(), |shown| message!("{how} `{}`", excerpt(shown)));
        let has_r7rs_directive =
            system == clue::R7RS && memchr::memmem::find(text, b"#!r7rs").is_some();
        Detection {
            span,
            has_r7rs_directive,
            ..Detection::new(system, confidence, reason)
        }
    }

    /// The dialect of a file with this name, which may be empty, and this text. If the evidence does not
    /// settle it, the text is read in each dialect. It fails only for lack of memory.
    pub fn of(name: &str, text: &[u8]) -> Result<Detection, Error> {
        Detection::among(name, text, None, &|options| options)
    }

    /// What the name and the start of a text say, if anything. It reads no datums and allocates nothing.
    pub fn from_evidence(name: &str, start: &[u8]) -> Option<Detection> {
        Detection::search(name, start, usize::MAX).0
    }

    /// The dialect of a stream that cannot wait to be read: Racket, unless it says otherwise before its
    /// first datum ends. `None` if more of it is needed to tell.
    pub fn of_stream(start: &[u8], is_all: bool) -> Option<Detection> {
        let (found, has_datum) = Detection::search("", start, 1);
        let racket = || {
            Detection::new(
                clue::RACKET,
                Confidence::Hinted,
                "it names no other dialect".into(),
            )
        };
        let found = found.filter(|found| found.confidence != Confidence::Hinted);
        (has_datum || is_all || start.len() >= Detection::REACH)
            .then(|| found.unwrap_or_else(racket))
    }

    /// Also says whether the evidence would be the same with more text, but for further forms.
    fn search(name: &str, text: &[u8], most_forms: usize) -> (Option<Detection>, bool) {
        let text = &text[..text.len().min(Detection::REACH)];
        let skipped = if text.starts_with(b"\xef\xbb\xbf") {
            3
        } else {
            0
        };
        let named = header::from_name(name);
        let text = &text[skipped..];
        let is_declared = |clue: &Clue| clue.confidence == Confidence::Declared;
        let script = header::script(text);
        let body = script
            .body
            .unwrap_or_else(|| memchr::memchr(b'\n', text).unwrap_or(text.len()));
        let found = forms::search(
            text,
            body,
            if named.is_some_and(|clue| is_declared(&clue)) {
                1
            } else {
                most_forms
            },
        );
        // Racket takes `#!r7rs` for a language of its own.
        let is_rackets = |clue: &Clue| {
            named.is_some_and(|named| named.system == clue::RACKET) && clue.system != clue::R6RS
        };
        let declared = found
            .clue
            .filter(|clue| is_declared(clue) && !is_rackets(clue))
            .or(named.filter(is_declared));
        let mut clue = declared.or(script.clue).or_else(|| header::mode_line(text));
        clue = clue
            .or(found
                .clue
                .filter(|clue| clue.confidence == Confidence::Implied || named.is_none()))
            .or(named);
        if let Some(clue) = &mut clue {
            clue.system.has_gexps |= clue.system == clue::GUILE
                && found.clue.is_some_and(|found| found.system.has_gexps);
            if clue.system == clue::R6RS
                && is_declared(clue)
                && memchr::memmem::find(text, b"\n#!chezscheme").is_some()
            {
                clue.system = clue::CHEZ;
            }
        }
        let shifted = |found: Detection| Detection {
            span: found
                .span
                .map(|span| Span::new(span.start + skipped, span.end + skipped)),
            ..found
        };
        (
            clue.map(|clue| shifted(Detection::from_clue(clue, text))),
            found.has_datum && script.body.is_some(),
        )
    }

    /// What the files around a text say of it, from the evidence of each; `None` if they say nothing.
    /// It is [`Implied`](Confidence::Implied) if they nearly all agree on an implementation.
    pub fn from_neighbours(neighbours: &[Detection]) -> Option<Detection> {
        let weight = |found: &Detection| {
            if found.confidence == Confidence::Hinted {
                1
            } else {
                3
            }
        };
        let votes = |wanted: &dyn Fn(System) -> bool| {
            neighbours
                .iter()
                .filter(|found| wanted(found.system))
                .map(weight)
                .sum::<usize>()
        };
        let like = |own: System| {
            move |other: System| {
                (own.dialect, own.unsupported) == (other.dialect, other.unsupported)
            }
        };
        // Racket's files say what they are, so one that does not is unlikely to be Racket's.
        let is_telling = |system: System| !system.is_standard() && system != clue::RACKET;
        let leader = neighbours
            .iter()
            .map(|found| found.system)
            .max_by_key(|&system| (is_telling(system), votes(&like(system))))?;
        let own = votes(&like(leader));
        let telling = votes(&is_telling);
        let standard = votes(&System::is_standard);
        let confidence = match () {
            () if leader.is_standard() => Confidence::Standard,
            () if is_telling(leader)
                && own >= 3
                && own * 5 >= telling * 4
                && own * 4 >= standard =>
            {
                Confidence::Implied
            }
            () => Confidence::Hinted,
        };
        let has_gexps = leader.dialect == Dialect::Guile
            && neighbours.iter().any(|found| found.system.has_gexps);
        Some(Detection::new(
            System {
                has_gexps,
                ..leader
            },
            confidence,
            "the files around it say so".into(),
        ))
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
        Detection::settle(
            name,
            own,
            neighbours,
            &Trial::new(Text::InMemory(text), text, adjust),
        )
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
        Detection::settle(
            name,
            Detection::from_evidence(name, start),
            neighbours,
            &Trial::new(text, start, adjust),
        )
    }

    /// Weighs a text's `own` evidence and that of its neighbours, and tries the text where they leave a doubt.
    fn settle(
        name: &str,
        own: Option<Detection>,
        neighbours: Option<&Detection>,
        trial: &Trial<'_>,
    ) -> Result<Detection, Error> {
        let host = neighbours.filter(|host| host.confidence == Confidence::Implied);
        let standard = own
            .as_ref()
            .filter(|own| own.confidence == Confidence::Standard);
        let sure = own
            .as_ref()
            .filter(|own| matches!(own.confidence, Confidence::Declared | Confidence::Implied));
        match (sure.or(host.filter(|_| standard.is_none())), standard) {
            (Some(found), _) if found.system.unsupported.is_none() => return Ok(found.clone()),
            (Some(found), _) => return found.as_unsupported(trial),
            (_, Some(standard)) => {
                if let Some(found) = standard.as_standard(
                    name,
                    host.filter(|host| host.system.unsupported.is_none()),
                    trial,
                )? {
                    return Ok(found);
                }
            }
            _ => {}
        }
        let leaning = own.as_ref().into_iter().chain(neighbours);
        match own.as_ref().filter(|own| own.system.unsupported.is_some()) {
            Some(own) => own.as_unsupported(trial),
            None => Detection::by_trial(
                leaning
                    .map(|found| found.system)
                    .filter(|system| system.unsupported.is_none()),
                trial,
            ),
        }
    }

    /// Settles a text that is written to a standard, unless it departs from that and nothing says how.
    fn as_standard(
        &self,
        name: &str,
        host: Option<&Detection>,
        trial: &Trial<'_>,
    ) -> Result<Option<Detection>, Error> {
        if let Some(host) = host
            && trial.accepts(host.system)?
        {
            return Ok(Some(match trial.rival(host.system, &[self.system])? {
                Some(rival) => Detection::ambiguous(host.system, rival, trial)?,
                None if trial.accepts(self.system)? => self.clone(),
                None => host.clone(),
            }));
        }
        Ok(
            (header::from_name(name).is_some() || trial.accepts(self.system)?)
                .then(|| self.clone()),
        )
    }

    /// Keeps the name of a Scheme that we do not read, with the dialect that does best by the text.
    fn as_unsupported(&self, trial: &Trial<'_>) -> Result<Detection, Error> {
        let tried = Detection::by_trial([System::of(self.system.dialect)], trial)?;
        let confidence = if tried.confidence == Confidence::Unreadable {
            tried.confidence
        } else {
            self.confidence
        };
        Ok(Detection {
            system: System {
                unsupported: self.system.unsupported,
                ..tried.system
            },
            confidence,
            ..self.clone()
        })
    }

    fn ambiguous(chosen: System, rival: Rival, trial: &Trial<'_>) -> Result<Detection, Error> {
        let Difference {
            span,
            location,
            description,
        } = trial.difference(chosen, &rival)?;
        Ok(Detection {
            span,
            location,
            rival: Some(rival.system.dialect),
            ..Detection::new(chosen, Confidence::Ambiguous, description)
        })
    }

    fn by_trial(
        preferred: impl IntoIterator<Item = System>,
        trial: &Trial<'_>,
    ) -> Result<Detection, Error> {
        let mut systems = Systems::new();
        for system in preferred.into_iter().chain(TRIAL_ORDER) {
            systems.extend(Some(system).filter(|system| !systems.contains(system)));
        }
        for (index, &system) in systems.iter().enumerate() {
            if trial.accepts(system)? {
                let others: Systems = systems[index + 1..]
                    .iter()
                    .copied()
                    .filter(|other| other.dialect != system.dialect)
                    .collect();
                return match trial.rival(system, &others)? {
                    Some(rival) => Detection::ambiguous(system, rival, trial),
                    None => Ok(Detection::new(
                        system,
                        Confidence::Immaterial,
                        "every dialect that accepts it reads it alike".into(),
                    )),
                };
            }
        }
        let (system, error) = trial.nearest(&systems)?;
        let reason = message!(
            "no dialect reads all of it, and {} finds the least wrong",
            system.dialect.title()
        );
        Ok(Detection {
            span: error.map(|error| error.span()),
            ..Detection::new(system, Confidence::Unreadable, reason)
        })
    }

    /// The dialect to read it in.
    pub fn dialect(&self) -> Dialect {
        self.system.dialect
    }

    /// The options to read it with: the dialect, with `#lang` on in Racket and G-expressions on for Guix.
    pub fn options(&self) -> Options {
        if self.has_r7rs_directive {
            self.system.options().directive("r7rs", [])
        } else {
            self.system.options()
        }
    }

    /// How sure it is.
    pub fn confidence(&self) -> Confidence {
        self.confidence
    }

    /// Why, as a clause such as "it imports `chicken`". For an ambiguous text it says what is ambiguous.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Where the evidence, the ambiguous construct or the first error is.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// The line and column of the ambiguous construct, if the text is ambiguous.
    pub fn location(&self) -> Option<Location> {
        self.location
    }

    /// The other dialect that an ambiguous text could be in.
    pub fn rival(&self) -> Option<Dialect> {
        self.rival
    }

    /// The name of the Scheme that the text is written for, if that is one that no dialect here is exact to:
    /// Bigloo, Gauche, Gerbil, Kawa, s7, Sagittarius or STklos. The dialect is then only the nearest.
    pub fn unsupported(&self) -> Option<&'static str> {
        self.system.unsupported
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
