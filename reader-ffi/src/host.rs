//! The Rust half of a host's macro: it suspends the read, and does what the host says each time it is polled.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::future::poll_fn;
use core::pin::pin;
use core::task::Poll;

use reader_core::for_bindings::{AllocFailure, Allocator, Buffer};
use reader_core::{
    Datum, Error, ErrorKind, Found, Macro, Nested, Options, Outcome, Port, Readtable,
};

use crate::boundary::*;

pub enum Command {
    Peek(usize),
    Take,
    Read(Nested),
    ReadLanguage(Nested),
    ContinueWith(Nested),
    Report(Error),
    Return(reader_datum),
    Splice(Buffer<reader_datum>),
    Comment,
    CommentWith(reader_datum),
    Pass(reader_datum),
    Decline,
    Fail(Error),
}

pub enum Reply {
    Datum(reader_datum),
    Char(char),
    Status(reader_status_code),
    Error(Error),
}

#[derive(Clone)]
pub struct Running {
    pub id: u64,
    pub c: char,
    pub start: usize,
    pub argument: reader_datum,
    /// The value of the comment that its latest nested read stopped at.
    pub comment_value: Option<reader_datum>,
    pub readtable: Readtable,
    /// For a resolver's macro, the position at which it has consumed nothing.
    pub passes_at: Option<usize>,
    /// For a macro that may decline, the position at which it has consumed nothing.
    pub declines_at: Option<usize>,
    /// Whether it waits for the host, and not for a nested read or to be ended.
    pub is_listening: bool,
}

/// One reader's line to its macros. Readtables are shared, so the macros themselves hold no state.
pub struct Mailbox {
    pub command: Cell<Option<Command>>,
    pub reply: Cell<Option<Reply>>,
    pub running: RefCell<Buffer<Running>>,
}

impl Mailbox {
    pub fn new(allocator: Allocator) -> Mailbox {
        Mailbox {
            command: Cell::new(None),
            reply: Cell::new(None),
            running: Buffer::new(&allocator).into(),
        }
    }

    #[inline]
    pub fn is_listening(&self) -> bool {
        self.running
            .borrow()
            .last()
            .is_some_and(|running| running.is_listening)
    }

    /// The macro that the host is to act for.
    pub fn current(&self) -> CallResult<Running> {
        self.running
            .borrow()
            .last()
            .filter(|running| running.is_listening)
            .cloned()
            .ok_or(READER_ERR_STATE)
    }

    pub fn send(&self, command: Command) -> CallResult {
        self.current()?;
        if let Some(running) = self.running.borrow_mut().last_mut() {
            running.is_listening = false;
        }
        self.command.set(Some(command));
        Ok(())
    }
}

/// Takes a macro off the list however it ends, even when its read is abandoned.
struct Registration(&'static Mailbox);

impl Drop for Registration {
    fn drop(&mut self) {
        self.0.running.borrow_mut().pop();
    }
}

pub fn host_macro(id: u64) -> Macro {
    Macro::new(async move |port| serve(port, id, false).await).with_tag(id)
}

pub fn resolver_macro(id: u64) -> CallResult<Macro> {
    let action = Macro::new(async move |port| serve(port, id, true).await).with_tag(id);
    // Options find out whether there was memory for a macro that they hold, but a closure hides it from them.
    Options::default()
        .read_mark("", action.clone())
        .check()
        .or(Err(READER_ERR_MEMORY))?;
    Ok(action)
}

/// The result of `future` if it has one at once. So a peek that lacks input leaves nothing half done.
async fn at_once<T>(future: impl Future<Output = T>) -> Option<T> {
    let mut future = pin!(future);
    poll_fn(|context| {
        Poll::Ready(if let Poll::Ready(value) = future.as_mut().poll(context) {
            Some(value)
        } else {
            None
        })
    })
    .await
}

fn char_reply(found: Option<Result<Option<char>, Error>>) -> Reply {
    match found {
        None => Reply::Status(READER_NEED_MORE),
        Some(Ok(c)) => c.map_or(Reply::Status(READER_END), Reply::Char),
        Some(Err(error)) => Reply::Error(error),
    }
}

async fn serve(port: Port<'_>, id: u64, is_resolver: bool) -> Result<Outcome<'_>, Error> {
    let lost = || Error::of(ErrorKind::Misuse, "the host's macro has lost its reader");
    let mailbox = port
        .static_context()
        .and_then(|context| context.downcast_ref::<Mailbox>())
        .ok_or_else(lost)?;
    let argument = port.argument().map_or(0, Datum::to_raw);
    let readtable = port.readtable().clone();
    mailbox.running.borrow_mut().try_push(Running {
        id,
        c: port.char(),
        start: port.start(),
        argument,
        comment_value: None,
        readtable,
        passes_at: is_resolver.then(|| port.position()),
        declines_at: port.may_decline().then(|| port.position()),
        is_listening: true,
    })?;
    let _registration = Registration(mailbox);
    let datum = |handle| datum_in(port.build(), handle).map_err(|_| lost());
    let mut reply = Reply::Status(READER_MACRO);
    loop {
        if let Some(running) = mailbox.running.borrow_mut().last_mut() {
            running.is_listening = true;
            running.comment_value = port.comment_value().map(Datum::to_raw);
        }
        mailbox.reply.set(Some(reply));
        port.suspend().await;
        // There is no command only if there was no memory to suspend with.
        reply = match mailbox.command.take().ok_or(AllocFailure::System)? {
            Command::Peek(skip) => char_reply(at_once(port.peek_at(skip)).await.map(Ok)),
            Command::Take => char_reply(at_once(port.next()).await),
            Command::Read(nested) => match port.read_with(&nested).await {
                Ok(Found::Datum(found)) => Reply::Datum(found.to_raw()),
                Ok(Found::Comment) => Reply::Status(READER_COMMENT),
                Ok(_) => Reply::Status(READER_END),
                Err(error) => Reply::Error(error),
            },
            Command::ContinueWith(nested) => {
                port.continue_with(&nested);
                Reply::Status(READER_OK)
            }
            Command::Report(error) => port
                .report(error)
                .map_or_else(Reply::Error, |()| Reply::Status(READER_OK)),
            Command::ReadLanguage(nested) => {
                return port.read_language(port.start(), &nested).await;
            }
            Command::Return(handle) => return datum(handle).map(Outcome::Datum),
            Command::Splice(handles) => {
                let mut datums = Vec::new();
                datums
                    .try_reserve_exact(handles.len())
                    .map_err(AllocFailure::from)?;
                for handle in handles {
                    datums.push(datum(handle)?);
                }
                return Ok(Outcome::Splice(datums));
            }
            Command::Comment => return Ok(Outcome::Comment),
            Command::CommentWith(value) => return datum(value).map(Outcome::CommentWith),
            Command::Pass(path) => return datum(path).map(Outcome::Pass),
            Command::Decline => return Ok(Outcome::Decline),
            Command::Fail(error) => return Err(error),
        };
    }
}
