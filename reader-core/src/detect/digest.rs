//! Boils a text down to a few samples, so that trying it in every dialect costs less than reading it once.
//!
//! Most of a Scheme file is lists, lower-case names, integers and plain strings, which every dialect reads alike.
//! The digest keeps one sample of each other kind of token, in a list for each top-level form that has a new one:
//!
//! ```text
//! (define (f x) (g key: 'x #\a))         (key: 'a #\a)
//! (define (g x) (f other: x #\a))   =>
//! (h Name)                               (Name)
//! ```
//!
//! A dialect then accepts the text if it accepts the digest, and two dialects differ on it if they differ on the
//! digest. That holds only where all of them split the text into the same tokens. At anything that is not known to be
//! so, the digest stops, and the text is tried as it is from that top-level form on.

use core::hash::BuildHasher;

use arrayvec::ArrayVec;

use super::samples::{self, Token};
use super::text::{CHUNK, Text};
use crate::Error;
use crate::allocation::{AllocFailure, Allocator, Map, Metered, PlainBuffer, Seeded, seeded};
use crate::scan::{ScanTable, TokenKind};

/// The digest stops at lists that are nested deeper than this.
pub(super) const DEEPEST: usize = 256;
/// The digest stops once it is this long.
const LONGEST: usize = 256 << 10;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// It comes before text from the middle of a file, so that nothing there passes for the start of one.
pub(super) const NOT_THE_START: &[u8] = b"()\n";

pub(super) struct Digest {
    pub samples: PlainBuffer<u8>,
    /// For each list of samples, its offset in `samples` and the offset of its form in the text.
    forms: PlainBuffer<(usize, usize)>,
    /// Where the text that the samples do not stand for starts, if there is any.
    pub rest: Option<usize>,
}

impl Digest {
    /// A digest that stands for none of the text.
    pub fn empty() -> Digest {
        let allocator = &Allocator::GLOBAL;
        Digest {
            samples: PlainBuffer::new(allocator),
            forms: PlainBuffer::new(allocator),
            rest: Some(0),
        }
    }

    /// The digest of a text that is UTF-8.
    pub fn of(text: Text<'_>) -> Result<Digest, Error> {
        let mut digester = Digester::new()?;
        let mut room = PlainBuffer::new(&Allocator::GLOBAL);
        let table = samples::scan_table();
        if text.chunk(0, &mut room)?.starts_with(BYTE_ORDER_MARK) {
            digester.base = BYTE_ORDER_MARK.len();
        }
        let is_whole = loop {
            let chunk = text.chunk(digester.base, &mut room)?;
            let is_last = chunk.len() < CHUNK;
            match digester.take_chunk(chunk, is_last, &table) {
                Ok(_) if is_last => break digester.place == Place::Top,
                Ok(0) | Err(Stop::Doubt) => break false,
                Ok(length) => digester.base += length,
                Err(Stop::AllocFailure(full)) => return Err(full.into()),
            }
        };
        Ok(digester.finish(is_whole)?)
    }

    /// Where to read the text from, to come to the datum that ends at `offset` in the samples and the rest.
    pub fn form_ending_at(&self, offset: usize) -> usize {
        if offset > self.samples.len() {
            return self.rest.unwrap_or(0);
        }
        self.forms
            .iter()
            .rfind(|&&(sample, _)| sample < offset)
            .map_or(0, |&(_, form)| form)
    }
}

/// Why the digest goes no further.
enum Stop {
    /// Dialects may split what comes next in different ways, or it is malformed.
    Doubt,
    AllocFailure(AllocFailure),
}

impl From<AllocFailure> for Stop {
    fn from(full: AllocFailure) -> Stop {
        Stop::AllocFailure(full)
    }
}

/// What may come next.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Top,
    /// A top-level form has begun with a quote.
    TopAfterQuote,
    ListStart,
    List,
    AfterDot,
    AfterTail,
    Vector,
    Bytevector,
}

struct Digester {
    digest: Digest,
    /// The hashes of the kinds of token that have a sample.
    sampled: Map<u64, ()>,
    hasher: Seeded,
    /// The offset of the current chunk.
    base: usize,
    /// The offset of the latest top-level form.
    form_start: usize,
    place: Place,
    /// For each open bracket, the closer that it needs and the place after that.
    open: ArrayVec<(u8, Place), DEEPEST>,
}

impl Digester {
    fn new() -> Result<Digester, AllocFailure> {
        let mut digest = Digest::empty();
        digest.samples.try_extend(NOT_THE_START)?;
        let sampled = Map::new(&Metered::uncounted(Allocator::GLOBAL));
        Ok(Digester {
            digest,
            sampled,
            hasher: seeded(),
            base: 0,
            form_start: 0,
            place: Place::Top,
            open: ArrayVec::new(),
        })
    }

    fn finish(mut self, is_whole: bool) -> Result<Digest, AllocFailure> {
        if !is_whole && self.form_start == 0 {
            return Ok(Digest::empty());
        }
        let form_start = self.form_start;
        // The form in which it stopped is tried as it is, so its samples are not needed.
        if !is_whole
            && let Some((sample, _)) = self.digest.forms.pop_if(|&(_, form)| form == form_start)
        {
            self.digest.samples.truncate(sample);
        }
        self.digest.rest = (!is_whole).then_some(form_start);
        Ok(self.digest)
    }

    /// Takes the tokens that are whole in `chunk`, and gives their length.
    fn take_chunk(
        &mut self,
        chunk: &[u8],
        is_last: bool,
        table: &ScanTable,
    ) -> Result<usize, Stop> {
        let mut at = 0;
        while at < chunk.len() {
            at += match chunk[at..].first_chunk() {
                Some(block) => self.take_plain_tokens(block, at, table)?,
                None => 0,
            };
            let Some((token, length)) = samples::next_token(&chunk[at..], is_last) else {
                break;
            };
            self.take_token(token, &chunk[at..at + length], at)?;
            at += length;
        }
        Ok(at)
    }

    /// Takes the blanks, parentheses and lower-case names that `block` starts with, and gives their length.
    #[inline]
    fn take_plain_tokens(
        &mut self,
        block: &[u8; 64],
        offset: usize,
        table: &ScanTable,
    ) -> Result<usize, Stop> {
        let masks = table.classify(block);
        let inside_name = masks.plain & (masks.plain << 1);
        let mut starts = !masks.spaces & !inside_name;
        while starts != 0 {
            let at = starts.trailing_zeros() as usize % 64;
            starts &= starts - 1;
            match block[at] {
                b'(' => self.open(b')', Place::ListStart, offset + at)?,
                b')' => self.close(b')')?,
                first => {
                    let end = at + (!masks.plain >> at).trailing_zeros() as usize;
                    let is_delimited = block.get(end).is_some_and(|&next| table.is_delimiter(next));
                    if table.kind_of(first) != TokenKind::SYMBOL || !is_delimited {
                        return Ok(at);
                    }
                    self.begin_datum(offset + at)?;
                }
            }
        }
        Ok(block.len())
    }

    #[inline]
    fn take_token(&mut self, token: Token, text: &[u8], at: usize) -> Result<(), Stop> {
        match token {
            Token::Blank => Ok(()),
            Token::Integer if self.place == Place::Bytevector && samples::is_byte(text) => Ok(()),
            Token::Plain | Token::Integer => self.begin_datum(at),
            Token::Atom(kind) => {
                // Some dialect may read such a token as two datums, which would not do after a dot.
                if self.place == Place::AfterDot && text[0] == b'#' && text.len() > 3 {
                    return Err(Stop::Doubt);
                }
                self.begin_datum(at)?;
                self.sample(kind.as_deref().unwrap_or(text), &[text])
            }
            Token::BlockComment => {
                self.begin_prefix(at, Place::Top);
                self.sample(b"#|", &[text])
            }
            Token::Quote => {
                if self.place == Place::Bytevector
                    || self.place == Place::AfterDot && text[0] == b'#'
                {
                    return Err(Stop::Doubt);
                }
                self.begin_prefix(at, Place::TopAfterQuote);
                if text[0] == b'#' {
                    self.sample(text, &[text, b"a"])
                } else {
                    Ok(())
                }
            }
            Token::Open => self.take_opener(text, at),
            Token::Close => self.close(text[0]),
            Token::Dot if self.place == Place::List => {
                self.place = Place::AfterDot;
                Ok(())
            }
            Token::Dot | Token::Doubtful => {
                self.begin_prefix(at, Place::Top);
                Err(Stop::Doubt)
            }
        }
    }

    fn take_opener(&mut self, text: &[u8], at: usize) -> Result<(), Stop> {
        match text {
            b"(" => self.open(b')', Place::ListStart, at),
            b"#(" => self.open(b')', Place::Vector, at),
            b"[" => {
                self.open(b']', Place::ListStart, at)?;
                self.sample(text, &[b"[a]"])
            }
            _ => {
                self.open(b')', Place::Bytevector, at)?;
                self.sample(text, &[text, b"1)"])
            }
        }
    }

    /// Notes a token that is no datum itself. At the top level it starts a form, after which the place is `next`.
    fn begin_prefix(&mut self, at: usize, next: Place) {
        if self.place == Place::Top {
            self.form_start = self.base + at;
            self.place = next;
        }
    }

    #[inline(always)]
    fn begin_datum(&mut self, at: usize) -> Result<(), Stop> {
        if self.place == Place::List {
            return Ok(());
        }
        self.place = match self.place {
            Place::ListStart | Place::List => Place::List,
            Place::Top => {
                self.form_start = self.base + at;
                Place::Top
            }
            Place::TopAfterQuote => Place::Top,
            Place::AfterDot => Place::AfterTail,
            Place::Vector => Place::Vector,
            Place::AfterTail | Place::Bytevector => return Err(Stop::Doubt),
        };
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, closer: u8, inside: Place, at: usize) -> Result<(), Stop> {
        self.begin_datum(at)?;
        self.open
            .try_push((closer, self.place))
            .or(Err(Stop::Doubt))?;
        self.place = inside;
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self, closer: u8) -> Result<(), Stop> {
        match self.open.pop() {
            Some((wanted, outside)) if wanted == closer && self.place != Place::AfterDot => {
                self.place = outside;
                Ok(())
            }
            _ => Err(Stop::Doubt),
        }
    }

    /// Adds a sample, made of `pieces`, to the current form's list, unless this `kind` of token has one.
    fn sample(&mut self, kind: &[u8], pieces: &[&[u8]]) -> Result<(), Stop> {
        let hash = self.hasher.hash_one(kind);
        if self.sampled.get(&hash).is_some() {
            return Ok(());
        }
        let Digest { samples, forms, .. } = &mut self.digest;
        if samples.len() > LONGEST {
            return Err(Stop::Doubt);
        }
        self.sampled.try_insert(hash, ())?;
        if forms
            .last()
            .is_some_and(|&(_, form)| form == self.form_start)
        {
            samples.truncate(samples.len() - b")\n".len());
        } else {
            forms.try_push((samples.len(), self.form_start))?;
            samples.try_push(b'(')?;
        }
        for piece in pieces {
            samples.try_extend(piece)?;
        }
        Ok(samples.try_extend(b" )\n")?)
    }
}
