//! The threads, and the queue of pieces that they share.

use alloc::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::allocation::{Allocator, PlainBuffer};

use super::feeder::Feeder;
use super::part::{Part, Reading};
use super::splitter::{Piece, Splitter, Text};
use crate::error::Error;
use crate::read::reader::Reader;
use crate::source::Encoding;
use crate::syntax::{Options, Syntax};

/// How many pieces may be in the queue, for each thread.
const QUEUED_PER_THREAD: usize = 4;

pub(super) struct Pool<'t, T> {
    /// Whoever holds both locks took this one first.
    splitter: Mutex<Splitter<'t>>,
    queue: Mutex<Queue<'t, T>>,
    has_changed: Condvar,
    /// How the input ended, once its last piece is in the queue.
    end: OnceLock<Option<Error>>,
    helpers: usize,
    options: Options,
    transcoded: Option<Encoding>,
}

struct Queue<'t, T> {
    entries: VecDeque<Entry<'t, T>>,
    /// The syntax to read ahead in, or `None` while that would be in vain.
    syntax: Option<Syntax>,
    spare_buffers: Vec<PlainBuffer<u8>>,
    is_closed: bool,
}

pub(super) struct Entry<'t, T> {
    pub piece: Arc<Piece<'t>>,
    pub reading: Option<Reading<T>>,
    is_being_read: bool,
}

/// Reads a piece ahead, on the thread that made it.
pub(super) type ReadAhead<'h, T> = dyn FnMut(&Piece<'_>, Syntax) -> Option<Reading<T>> + 'h;

/// No step leaves what a lock guards half changed, so a panic elsewhere does not spoil it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets the other threads go if this one leaves, even by a panic.
struct Closer<'c, 't, T>(&'c Pool<'t, T>);

impl<T> Drop for Closer<'_, '_, T> {
    fn drop(&mut self) {
        lock(&self.0.queue).is_closed = true;
        self.0.has_changed.notify_all();
    }
}

impl<'t, T: Send> Pool<'t, T> {
    /// `main` is the new reader that will go through the pieces.
    pub fn new(splitter: Splitter<'t>, helpers: usize, main: &mut Reader<'_>) -> Pool<'t, T> {
        main.sum_fill_across_resets();
        let options = main.options().clone();
        let transcoded = main.state.env.input.transcoded.get();
        let syntax = Some(options.syntax.clone());
        Pool {
            splitter: Mutex::new(splitter),
            queue: Mutex::new(Queue {
                entries: VecDeque::new(),
                syntax,
                spare_buffers: Vec::new(),
                is_closed: false,
            }),
            has_changed: Condvar::new(),
            end: OnceLock::new(),
            helpers,
            options,
            transcoded,
        }
    }

    /// Runs `main` here, with as many helpers as the system will start.
    pub fn run<W: FnMut(&mut Part<'_>) -> Option<T>, R>(
        &self,
        worker: impl Fn() -> W + Sync,
        main: impl FnOnce(&mut Feeder<'_, 't, T>) -> R,
    ) -> R {
        let read_ahead = || {
            let mut own =
                Reader::new_in(&self.options, Allocator::GLOBAL)
                    .ok()
                    .map(|mut reader| {
                        reader.sum_fill_across_resets();
                        reader.state.env.input.transcoded.set(self.transcoded);
                        reader.state
                    });
            let mut work = worker();
            move |piece: &Piece<'_>, syntax| Part::read_ahead(&mut own, piece, syntax, &mut work)
        };
        std::thread::scope(|scope| {
            let _closer = Closer(self);
            for _ in 0..self.helpers {
                if std::thread::Builder::new()
                    .spawn_scoped(scope, || self.help(&mut read_ahead()))
                    .is_err()
                {
                    break;
                }
            }
            main(&mut Feeder::new(self, &mut read_ahead()))
        })
    }
}

impl<'t, T> Pool<'t, T> {
    fn has_room(&self, queue: &Queue<'t, T>) -> bool {
        queue.entries.len() / QUEUED_PER_THREAD <= self.helpers && self.end.get().is_none()
    }

    fn help(&self, read_ahead: &mut ReadAhead<'_, T>) {
        let _closer = Closer(self);
        loop {
            let is_idle = |queue: &mut Queue<'t, T>| {
                !(queue.is_closed || queue.syntax.is_some() && self.has_room(queue))
            };
            let queue = self.has_changed.wait_while(lock(&self.queue), is_idle);
            if queue.unwrap_or_else(PoisonError::into_inner).is_closed {
                return;
            }
            self.add_piece(Some(read_ahead));
        }
    }

    /// Moves a piece from the input to the queue, and has `read_ahead` read it.
    fn add_piece(&self, read_ahead: Option<&mut ReadAhead<'_, T>>) {
        let spare = lock(&self.queue)
            .spare_buffers
            .pop()
            .unwrap_or(PlainBuffer::new(&Allocator::GLOBAL));
        let mut splitter = lock(&self.splitter);
        if self.end.get().is_some() {
            return;
        }
        let piece = match splitter.next(spare) {
            Ok(Some(piece)) => Arc::new(piece),
            ended => return drop(self.end.set(ended.err())),
        };
        let mut queue = lock(&self.queue);
        let task = read_ahead
            .zip(queue.syntax.clone())
            .filter(|_| piece.starts_line);
        queue.entries.push_back(Entry {
            piece: piece.clone(),
            reading: None,
            is_being_read: task.is_some(),
        });
        drop((queue, splitter));
        let Some((read_ahead, syntax)) = task else {
            return;
        };
        let start = piece.start;
        let reading = read_ahead(&piece, syntax);
        drop(piece);
        if let Some(entry) = lock(&self.queue)
            .entries
            .iter_mut()
            .find(|entry| entry.piece.start == start)
        {
            entry.reading = reading;
            entry.is_being_read = false;
        }
        self.has_changed.notify_all();
    }

    /// The next piece. With a `read_ahead`, it waits for the piece's reading, and reads others ahead meanwhile.
    pub fn take(
        &self,
        mut read_ahead: Option<&mut ReadAhead<'_, T>>,
    ) -> Result<Option<Entry<'t, T>>, Error> {
        let mut queue = lock(&self.queue);
        loop {
            let is_awaited = queue
                .entries
                .front()
                .is_none_or(|entry| entry.is_being_read && read_ahead.is_some());
            if !is_awaited || queue.is_closed && !queue.entries.is_empty() {
                self.has_changed.notify_all();
                return Ok(queue.entries.pop_front());
            } else if let (None, Some(end)) = (queue.entries.front(), self.end.get()) {
                return end.clone().map_or(Ok(None), Err);
            } else if self.has_room(&queue) || queue.entries.is_empty() {
                drop(queue);
                self.add_piece(read_ahead.as_deref_mut());
                queue = lock(&self.queue);
            } else {
                queue = self
                    .has_changed
                    .wait(queue)
                    .unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    /// Sets the syntax to read ahead in, or with `None` has the helpers wait.
    pub fn expect(&self, syntax: Option<&Syntax>) {
        lock(&self.queue).syntax = syntax.cloned();
    }

    pub fn recycle(&self, piece: Arc<Piece<'t>>) {
        if let Some(Piece {
            text: Text::Loaded(buffer, _),
            ..
        }) = Arc::into_inner(piece)
        {
            lock(&self.queue).spare_buffers.push(buffer);
        }
    }
}
