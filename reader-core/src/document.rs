//! A whole input, read and then frozen.

use core::fmt;

use crate::allocation::{Allocator, PlainBuffer};

use crate::datum::{Arena, Datum, Frozen, Symbol, Word};
use crate::error::{Error, ErrorKind};
use crate::extension::Language;
use crate::read::{Comment, Reader};
use crate::source::{Input, Lines};
use crate::span::{Location, Span};
use crate::syntax::{Feature, Options};

/// The datums, symbols, locations and comments of an input. It owns them, never changes, and can be
/// sent to or shared between threads.
///
/// ```
/// use reader_core::{Document, Feature, Options};
///
/// let options = Options::default().feature(Feature::Locations, true);
/// let document = Document::read("(a)\n(b c)", &options)?;
/// let line = std::thread::spawn(move || {
///     let last = document.datums().next_back()?;
///     Some(document.location(last.span()?.start)?.line)
/// });
/// assert_eq!(line.join().unwrap(), Some(2));
/// # Ok::<(), reader_core::Error>(())
/// ```
pub struct Document {
    store: Frozen,
    datums: PlainBuffer<Word>,
    comments: PlainBuffer<Comment>,
    errors: PlainBuffer<Error>,
    language: Option<Language>,
    /// The text from `held.start` on, if any span needs it.
    text: PlainBuffer<u8>,
    held: Span,
    lines: Lines,
}

/// A document that is being read.
pub(crate) struct Draft {
    pub arena: Arena,
    pub datums: PlainBuffer<Word>,
    /// Where its text starts.
    start: usize,
}

impl Draft {
    pub fn new(start: usize, allocator: Allocator) -> Result<Draft, Error> {
        Ok(Draft {
            arena: Arena::new_in(allocator)?,
            datums: PlainBuffer::new(&allocator),
            start,
        })
    }

    /// Takes the reader's comments and errors, and its text up to `end`.
    pub fn finish(
        self,
        reader: &mut Reader<'_>,
        end: usize,
        failure: Option<Error>,
    ) -> Result<Document, Error> {
        let Draft {
            arena,
            datums,
            start,
        } = self;
        let allocator = reader.allocator();
        let errors =
            PlainBuffer::collect(reader.errors().iter().cloned().chain(failure), &allocator)?;
        let comments = PlainBuffer::collect(reader.comments().iter().copied(), &allocator)?;
        let has_spans =
            reader.options().has(Feature::Locations) || !comments.is_empty() || !errors.is_empty();
        reader.clear_findings();
        let start = errors
            .iter()
            .map(|error| error.span().start)
            .fold(start, usize::min)
            .max(reader.held().start);
        let held = if has_spans {
            Span::new(start, end)
        } else {
            Span::default()
        };
        let mut text = PlainBuffer::new(&allocator);
        text.try_extend(reader.text(held).unwrap_or_default())?;
        let mut lines = if has_spans {
            reader.lines_from(start)?
        } else {
            Lines::new(allocator)
        };
        lines.mark_up_to(
            Input {
                bytes: &text,
                base: held.start,
                is_complete: true,
            },
            held.end,
        );
        let store = arena
            .freeze()
            .ok_or_else(|| Error::of(ErrorKind::Misuse, "a macro has kept the arena"))?;
        Ok(Document {
            store,
            datums,
            comments,
            errors,
            language: reader.language(),
            text,
            held,
            lines,
        })
    }
}

impl Document {
    /// Reads all of `text`, or gives its first error.
    pub fn read(text: impl AsRef<[u8]>, options: &Options) -> Result<Document, Error> {
        let document = Document::from_reader(Reader::new(text.as_ref(), options))?;
        document.errors().first().cloned().map_or(Ok(document), Err)
    }

    /// Reads the rest of a reader's input, which must be all there, and keeps whatever was read before
    /// an error; with [`Feature::Recover`], after one too. It fails only for lack of memory.
    pub fn from_reader(mut reader: Reader<'_>) -> Result<Document, Error> {
        let mut draft = Draft::new(reader.held().start, reader.allocator())?;
        let failure = loop {
            match reader.read(&draft.arena) {
                Ok(Some(datum)) => draft.datums.try_push(datum.word)?,
                ended => break ended.err(),
            }
        };
        reader.abandon();
        let end = reader.held().end;
        draft.finish(&mut reader, end, failure)
    }

    #[cfg(feature = "std")]
    pub(crate) fn is_blank(&self) -> bool {
        self.datums.is_empty() && self.comments.is_empty() && self.errors.is_empty()
    }

    /// The top-level datums.
    pub fn datums(&self) -> impl DoubleEndedIterator<Item = Datum<'_>> + ExactSizeIterator {
        self.datums.iter().map(|&word| self.store.datum(word))
    }

    /// The top-level datum at `index`.
    pub fn datum(&self, index: usize) -> Option<Datum<'_>> {
        self.datums.get(index).map(|&word| self.store.datum(word))
    }

    /// The errors that were recovered from, and then the one that ended the read, if any.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    /// The comments, in order; see [`Feature::KeepComments`].
    pub fn comments(&self) -> &[Comment] {
        &self.comments
    }

    /// The input's `#lang`.
    pub fn language(&self) -> Option<&Language> {
        self.language.as_ref()
    }

    /// How many distinct names there are. Their ids run from 0 up to this.
    pub fn symbol_count(&self) -> usize {
        self.store.names.len()
    }

    /// The name with this id.
    pub fn symbol(&self, id: u32) -> Option<Symbol<'_>> {
        Symbol::of(id, &self.store)
    }

    /// The spelling of a span. The text is kept only if there are locations, comments or errors.
    pub fn text(&self, span: Span) -> Option<&[u8]> {
        self.text
            .get(span.start.checked_sub(self.held.start)?..span.end.checked_sub(self.held.start)?)
    }

    /// The line and column of an offset in that text.
    pub fn location(&self, offset: usize) -> Option<Location> {
        self.lines.look_up(
            Input {
                bytes: &self.text,
                base: self.held.start,
                is_complete: true,
            },
            offset,
        )
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("datums", &self.datums.len())
            .field("errors", &self.errors())
            .finish()
    }
}
