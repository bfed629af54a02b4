//! Reading one large input on several threads.
//!
//! The text is cut before lines that start with `(`, which is only a guess. One reader goes through all the pieces
//! in order. Where it comes to a cut between datums, in the mode that the next piece was read ahead in, it skips
//! the datums that were found there. It reads all else itself, errors included.

mod feeder;
mod part;
mod pool;
mod splitter;

use core::num::NonZeroUsize;
use std::io;

use crate::allocation::Allocator;

pub use feeder::Feeder;
pub use part::Part;
use pool::Pool;
use splitter::Splitter;

use crate::document::{Document, Draft};
use crate::error::Error;
use crate::read::reader::{Progress, Reader};
use crate::syntax::Options;

/// Reads parts of one input at once, with the results of a serial read. Nothing else in this crate starts a thread.
///
/// A macro may be run on text that turns out to be no datum, or twice on the same text, and has no
/// [context](crate::Port::context) then. [`Limit::Memory`](crate::Limit::Memory) bounds each thread's reader, and
/// not their sum. [`Limit::Fill`](crate::Limit::Fill) bounds the whole input.
///
/// ```
/// use reader_core::{Options, Parallel};
///
/// let text = "(a \"b\n(c\")\n".repeat(100_000);
/// let documents = Parallel::new(2.try_into().unwrap()).read(&text, &Options::default())?;
/// assert!(documents.iter().all(|document| document.errors().is_empty()));
/// assert_eq!(documents.iter().map(|document| document.datums().len()).sum::<usize>(), 100_000);
/// # Ok::<(), reader_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Parallel {
    threads: NonZeroUsize,
    part_size: usize,
}

impl Parallel {
    /// Reads with this many threads, counting the caller's own.
    pub fn new(threads: NonZeroUsize) -> Parallel {
        Parallel {
            threads,
            part_size: 1 << 20,
        }
    }

    /// Sets about how many bytes a part has. The default is 1 MiB.
    #[must_use]
    pub fn part_size(self, bytes: usize) -> Parallel {
        Parallel {
            part_size: bytes.max(1),
            ..self
        }
    }

    /// Reads all of `text` into documents, in order. As with [`Document::from_reader`], an error is in the
    /// document of the datums before it, and it fails only for lack of memory. Each has its own symbol ids,
    /// and offsets and lines count in the whole text.
    pub fn read(self, text: impl AsRef<[u8]>, options: &Options) -> Result<Vec<Document>, Error> {
        let whole = Reader::new(text.as_ref(), options);
        let helpers = (self.threads.get() - 1).min(whole.held().end / self.part_size);
        if helpers == 0 || whole.state.window.decoder.refusal.is_some() {
            return Ok(vec![Document::from_reader(whole)?]);
        }
        let text = whole.input().bytes;
        let mut reader = Reader::incremental(options);
        reader
            .state
            .env
            .input
            .transcoded
            .set(whole.state.env.input.transcoded.get());
        let pool = Pool::new(
            Splitter::of_text(text, self.part_size),
            helpers,
            &mut reader,
        );
        pool.run(|| document_of, |feeder| documents_of(feeder, reader))
    }

    /// Reads a stream of any length, holding about four parts for each thread.
    ///
    /// `main` runs on this thread. It polls the reader that it is given, and calls [`Feeder::feed`] at each
    /// [`Progress::NeedMore`]. Each thread calls `worker` once, for a function that reads a [`Part`] ahead and
    /// gives what it made of the datums, or `None` to leave them all to `main`.
    ///
    /// It waits for a whole part at a time, so it suits files and not terminals. Only UTF-8 is read ahead.
    ///
    /// ```
    /// use reader_core::{Arena, Options, Parallel, Part, Progress};
    ///
    /// let file = std::io::Cursor::new("(a b)\n".repeat(500_000));
    /// let worker = || {
    ///     let mut arena = Arena::new();
    ///     move |part: &mut Part<'_>| {
    ///         arena.reset();
    ///         Some(std::iter::from_fn(|| part.read(&arena)).count())
    ///     }
    /// };
    /// let parallel = Parallel::new(2.try_into().unwrap());
    /// let count = parallel.stream(file, &Options::default(), worker, |feeder, mut reader| {
    ///     let (mut arena, mut count) = (Arena::new(), 0);
    ///     loop {
    ///         match reader.poll(&arena)? {
    ///             Progress::Datum(_) => count += 1,
    ///             Progress::NeedMore => count += feeder.feed(&mut reader)?.unwrap_or(0),
    ///             _ => return Ok::<_, reader_core::Error>(count),
    ///         }
    ///         arena.reset();
    ///     }
    /// })?;
    /// assert_eq!(count, 500_000);
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    pub fn stream<T: Send, W: FnMut(&mut Part<'_>) -> Option<T>, R>(
        self,
        mut stream: impl io::Read + Send,
        options: &Options,
        worker: impl Fn() -> W + Sync,
        main: impl FnOnce(&mut Feeder<'_, '_, T>, Reader<'static>) -> R,
    ) -> R {
        let mut reader = Reader::incremental(options);
        let pool = Pool::new(
            Splitter::of_stream(&mut stream, self.part_size),
            self.threads.get() - 1,
            &mut reader,
        );
        pool.run(worker, |feeder| main(feeder, reader))
    }
}

fn document_of(part: &mut Part<'_>) -> Option<Document> {
    let start = part.reader().position();
    let held = part.reader().held();
    let mut draft = Draft::new(start, Allocator::GLOBAL).ok()?;
    draft.arena.0.heap.expect(held.end - start);
    while let Some(datum) = part.read(&draft.arena) {
        draft.datums.try_push(datum.word).ok()?;
    }
    let end = part.reached();
    draft.finish(part.reader(), end, None).ok()
}

fn documents_of<'t>(
    feeder: &mut Feeder<'_, 't, Document>,
    mut reader: Reader<'t>,
) -> Result<Vec<Document>, Error> {
    let mut documents = Vec::new();
    let mut draft = Draft::new(0, Allocator::GLOBAL)?;
    let failure = loop {
        match reader.poll(&draft.arena) {
            Ok(Progress::Datum(datum)) => draft.datums.try_push(datum.word)?,
            Ok(Progress::NeedMore) => {
                let end = reader.position();
                if let Some(part) = feeder.lend(&mut reader)? {
                    let before = core::mem::replace(
                        &mut draft,
                        Draft::new(reader.position(), Allocator::GLOBAL)?,
                    );
                    let before = before.finish(&mut reader, end, None)?;
                    documents.extend(
                        [before, part]
                            .into_iter()
                            .filter(|document| !document.is_blank()),
                    );
                }
            }
            Ok(Progress::End) => break None,
            Ok(Progress::Suspended) => break Some(crate::read::reader::needs_caller()),
            Err(error) => break Some(error),
        }
    };
    reader.abandon();
    let end = reader.held().end;
    documents.push(draft.finish(&mut reader, end, failure)?);
    Ok(documents)
}
