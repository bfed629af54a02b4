//! Reading one large input on several threads.
//!
//! The text is cut before lines that start with `(`, which is only a guess. A part counts if the one before it
//! counted, and ended just there between datums, in the same mode and with no error. All else is read serially.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};

use reader_alloc::Allocator;

use super::reader::Reader;
use super::recover;
use crate::document::Document;
use crate::error::Error;
use crate::source::{Input, Lines};
use crate::syntax::{Limit, Options, Syntax};

/// Reads parts of one input at once, with the results of a serial read. Nothing else in this crate starts a thread.
///
/// A macro may be run on text that turns out to be no datum, or twice on the same text, and has no
/// [context](crate::Port::context) then. [`Limit::Memory`] bounds each part, and not their sum.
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

/// Where a reader may next try parts, after guesses that were wrong.
#[derive(Default)]
pub(super) struct Backoff {
    until: usize,
    distance: usize,
    /// Where the held text ended when its lines were last counted.
    counted: usize,
}

/// What a part's reader needs of the whole input's.
struct Start<'t> {
    options: &'t Options,
    allocator: Allocator,
    syntax: &'t Syntax,
    input: Input<'t>,
    origin: Option<usize>,
    lines: &'t Lines,
}

/// A part that was read to its end.
struct Part<T> {
    index: usize,
    result: T,
    syntax: Syntax,
    filled: usize,
}

impl Parallel {
    /// With so many threads, the caller's among them.
    pub fn new(threads: NonZeroUsize) -> Parallel {
        Parallel { threads, part_size: 1 << 20 }
    }

    /// Sets about how many bytes a part has. The default is 1 MiB.
    #[must_use]
    pub fn part_size(self, bytes: usize) -> Parallel {
        Parallel { part_size: bytes.max(1), ..self }
    }

    /// Reads all of `text` into documents, in order. As with [`Document::from_reader`], an error is in the
    /// document of the datums before it, and it fails only for lack of memory. Each has its own symbol ids,
    /// and offsets and lines count in the whole text.
    pub fn read(self, text: impl AsRef<[u8]>, options: &Options) -> Result<Vec<Document>, Error> {
        let (mut reader, mut documents) = (Reader::new(text.as_ref(), options), Vec::new());
        reader.sum_fill_across_resets();
        let gather =
            |_: &mut (), part: &mut Reader<'_>| Some(Document::gather(part, usize::MAX, true).ok()?.0);
        loop {
            documents
                .extend(self.advance(&mut reader, || (), gather).into_iter().filter(|part| !part.is_blank()));
            let until = reader.state.backoff.until.max(reader.position().saturating_add(self.part_size));
            let (document, is_last) = Document::gather(&mut reader, until, false)?;
            documents.push(document);
            if is_last {
                return Ok(documents);
            }
        }
    }

    /// Reads as many parts of the text that `reader` holds as it can, moves `reader` past them, and gives
    /// what `work` made of each, in order. That may be none, as inside a datum or near the end of the text;
    /// the caller then reads on serially, and may call this again after any datum.
    ///
    /// `work` is given what `prepare` made for its thread, and a reader of one part. It must poll that up to
    /// [`Progress::NeedMore`](crate::Progress::NeedMore), or give `None` to leave the part to `reader`, as it
    /// must after an error.
    pub fn advance<W, T: Send>(
        self,
        reader: &mut Reader<'_>,
        prepare: impl Fn() -> W + Sync,
        work: impl Fn(&mut W, &mut Reader<'_>) -> Option<T> + Sync,
    ) -> Vec<T> {
        let cuts = if reader.may_split() { self.cuts(reader) } else { Vec::new() };
        if cuts.len() < 3 {
            return Vec::new();
        }
        let mut parts = self.read_parts(reader, &cuts, &prepare, &work);
        parts.sort_unstable_by_key(|part| part.index);
        let counted = reader.held().end;
        let (state, mut results) = (&mut *reader.state, Vec::new());
        let (first_syntax, machine) = (state.machine.mode.syntax.clone(), &mut state.machine);
        for part in parts {
            let filled = machine.filled.get().saturating_add(part.filled);
            let follows = part.index == results.len() && machine.mode.syntax.is(&first_syntax);
            let fits = machine.link.options.limits.check(Limit::Fill, filled).is_ok();
            let Some(mode) = (follows && fits).then(|| machine.mode_for(part.syntax).ok()).flatten() else {
                break;
            };
            (machine.mode, machine.position) = (mode, cuts[part.index + 1]);
            machine.origin.get_or_insert(0);
            machine.filled.set(filled);
            machine.searches.clear();
            (state.settled, state.is_lulled, state.is_starved) = (machine.position, false, false);
            results.push(part.result);
        }
        let distance = if results.is_empty() { (2 * state.backoff.distance).max(self.part_size) } else { 0 };
        state.backoff = Backoff {
            until: machine.position.saturating_add(distance),
            distance: distance.min(usize::MAX / 4),
            counted,
        };
        results
    }

    /// The position, and then likely starts of top-level datums.
    fn cuts(self, reader: &mut Reader<'_>) -> Vec<usize> {
        let (input, start) = (reader.input(), reader.position());
        if self.threads.get() == 1 || input.from(start).len() / 2 < self.part_size {
            return Vec::new();
        }
        let next = |&cut: &usize| {
            let from = cut.saturating_add(self.part_size);
            Some(from + memchr::memmem::find(input.from(from), b"\n(")? + 1)
        };
        let (cuts, end) = (Vec::from_iter(std::iter::successors(Some(start), next)), input.end());
        // If they are too few, this text is not searched again.
        reader.state.backoff.until = end;
        cuts
    }

    /// Those that were read to their ends, in any order.
    fn read_parts<W, T: Send>(
        self,
        reader: &Reader<'_>,
        cuts: &[usize],
        prepare: &(impl Fn() -> W + Sync),
        work: &(impl Fn(&mut W, &mut Reader<'_>) -> Option<T> + Sync),
    ) -> Vec<Part<T>> {
        let (machine, input) = (&reader.state.machine, reader.input());
        let Ok(lines) = machine.link.lines.borrow().fork() else { return Vec::new() };
        let (options, allocator, syntax) = (reader.options(), reader.allocator(), &machine.mode.syntax);
        let start = Start { options, allocator, syntax, input, origin: machine.origin, lines: &lines };
        let (next, count) = (AtomicUsize::new(0), cuts.len() - 1);
        let run = || {
            let (mut worker, mut parts) = (prepare(), Vec::new());
            let Some(mut own) = start.reader() else { return parts };
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(&[from, to, ..]) = cuts.get(index..) else { return parts };
                let result = start.aim(&mut own, from, to).and_then(|()| work(&mut worker, &mut own));
                let (machine, result) = (&own.state.machine, result.filter(|_| own.rests_at(to)));
                if result.is_none() || !machine.mode.syntax.is(syntax) {
                    // No later part can count.
                    next.fetch_max(count, Ordering::Relaxed);
                }
                let (syntax, filled) = (machine.mode.syntax.clone(), machine.filled.get());
                parts.extend(result.map(|result| Part { index, result, syntax, filled }));
            }
        };
        std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, run).ok();
            let helpers: Vec<_> = (1..self.threads.get().min(count)).map_while(spawn).collect();
            if reader.borrowed.is_none() && reader.state.backoff.counted < input.end() {
                // The lines of fed text must be counted before it is dropped, and this is the time with most to spare.
                reader.location(cuts[count].saturating_sub(recover::context(options) + 1024));
            }
            let mut parts = run();
            for helper in helpers {
                parts.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            parts
        })
    }
}

impl<'t> Start<'t> {
    fn reader(&self) -> Option<Reader<'t>> {
        let mut reader = Reader::new_in(self.options, self.allocator).ok()?;
        reader.sum_fill_across_resets();
        reader.state.machine.link.lines.replace(self.lines.fork().ok()?);
        Some(reader)
    }

    /// Has `reader` see the input up to `to`, from `from`. It keeps its lines, and parts come in order.
    fn aim(&self, reader: &mut Reader<'t>, from: usize, to: usize) -> Option<()> {
        let state = &mut *reader.state;
        state.machine.mode = state.machine.mode_for(self.syntax.clone()).ok()?;
        (state.machine.position, state.settled) = (from, from);
        state.machine.origin = self.origin.or((from > 0).then_some(0));
        state.machine.filled.set(0);
        state.window.stand_at(self.input.base);
        reader.borrowed = Some(self.input.slice(self.input.base, to));
        Some(())
    }
}

impl Reader<'_> {
    fn is_between_datums(&self) -> bool {
        let machine = &self.state.machine;
        !(machine.is_mid_datum() || machine.recovery.is_repairing() || machine.link.has_ended.get())
            && machine.declined.is_none_or(|at| at < machine.position)
    }

    fn may_split(&self) -> bool {
        self.position() >= self.state.backoff.until
            && self.is_between_datums()
            && self.comments().is_empty()
            && self.errors().is_empty()
    }

    /// Whether a part's reader has come to `end` with nothing that the serial read would have to know.
    fn rests_at(&self, end: usize) -> bool {
        self.state.is_starved
            && self.position() == end
            && self.is_between_datums()
            && self.state.machine.link.error_count.get() == 0
            && self.language_ref().is_none()
    }
}
