//! Safe macros and callers that misbehave: they cancel reads, poll twice, leak, panic, re-enter and switch arenas.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::task::Poll;

use reader_core::*;

/// Their characters, in the order of `act`'s arms.
pub const MACROS: &str = "!?%&*^~$<>=/";

/// What the macros of one run can reach.
#[derive(Default)]
struct World {
    arenas: RefCell<[Rc<Arena>; 2]>,
    depth: Cell<usize>,
}

/// The payload of a macro's own panic.
struct Deliberate;

/// Polls `future` once in each of `turns` turns, and leaves it.
async fn poll_and_leave<T>(mut future: Pin<&mut impl Future<Output = T>>, mut turns: usize) {
    poll_fn(|context| {
        let Some(fewer) = turns.checked_sub(1) else {
            return Poll::Ready(());
        };
        turns = fewer;
        future.as_mut().poll(context).map(drop)
    })
    .await;
}

/// Polls `future` twice in each turn.
pub async fn poll_twice<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    poll_fn(|context| match future.as_mut().poll(context) {
        Poll::Pending => future.as_mut().poll(context),
        ready => ready,
    })
    .await
}

/// Runs two futures at once, always polling the second first.
async fn join<A, B>(first: impl Future<Output = A>, second: impl Future<Output = B>) -> (A, B) {
    let mut first = pin!(first);
    let mut second = pin!(second);
    let mut done = (None, None);
    poll_fn(|context| {
        if done.1.is_none()
            && let Poll::Ready(b) = second.as_mut().poll(context)
        {
            done.1 = Some(b);
        }
        if done.0.is_none()
            && let Poll::Ready(a) = first.as_mut().poll(context)
        {
            done.0 = Some(a);
        }
        if done.0.is_some() && done.1.is_some() {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    })
    .await;
    (done.0.unwrap(), done.1.unwrap())
}

async fn act(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let build = port.build();
    let world = port.context().unwrap().downcast::<World>().ok().unwrap();
    let datum = match port.char() {
        '!' => {
            poll_and_leave(pin!(port.read()), 1).await;
            build.boolean(true)
        }
        '?' => poll_twice(port.read()).await?,
        '%' => resume_unwind(Box::new(Deliberate)),
        '&' => {
            port.read().await?;
            resume_unwind(Box::new(Deliberate))
        }
        '*' => {
            let (a, b) = join(port.read(), port.read_with(&Nested::new().own_labels())).await;
            if let Found::Datum(b) = b? {
                build.dotted([a?], b)?
            } else {
                a?
            }
        }
        '^' => {
            let mut read = Box::pin(port.read());
            poll_and_leave(read.as_mut(), 1).await;
            std::mem::forget(read);
            port.read().await?
        }
        '~' => {
            port.suspend().await;
            let datum = port.read().await?;
            return Ok(Outcome::Splice(vec![datum, datum]));
        }
        '$' | '<' if world.depth.get() < 3 => {
            let arena = world.arenas.borrow()[usize::from(port.char() == '<')].clone();
            let mut text = String::new();
            port.take_while(&mut text, |c| c != '\n').await?;
            let mut inner = Reader::new(&text, &options());
            inner.set_context(Rc::new(World {
                arenas: world.arenas.clone(),
                depth: (world.depth.get() + 1).into(),
            }));
            let read: Vec<_> = inner.datums(&arena).flatten().collect();
            build
                .list(read.iter().copied())
                .or_else(|_| build.list(read.iter().flat_map(|&datum| build.copy(datum))))?
        }
        '>' => {
            let (_, taken) = join(port.eat("ab"), port.next()).await;
            build.char(taken?.unwrap_or('?'))
        }
        '=' => {
            return port
                .call(
                    port.action(),
                    port.start(),
                    port.argument(),
                    &Nested::new().start('?'),
                )
                .await;
        }
        _ => {
            let datum = port.read().await?;
            datum
                .children()
                .next_back()
                .map_or(Ok(datum), |child| build.vector([child, datum, child]))?
        }
    };
    Ok(Outcome::Datum(datum))
}

/// What a reader with these macros needs as its context.
pub fn context() -> Rc<dyn std::any::Any> {
    Rc::new(World::default())
}

/// Options with the macros.
pub fn options() -> Options {
    let action = Macro::new(act);
    let table = MACROS.chars().fold(Readtable::new(), |table, c| {
        table.with_terminating(c, action.clone())
    });
    Options::default()
        .readtable(table)
        .limit(Limit::Fill, 100)
        .limit(Limit::Exponent, 500)
        .limit(Limit::Memory, 1 << 20)
}

fn look_at(datum: Datum<'_>) {
    let _ = Writer::canonical().write(datum, &mut Bounded(1 << 16));
    assert!(datum.sharing().is_ok());
}

/// Takes so many bytes, since a macro can make a datum whose text is huge.
struct Bounded(usize);

impl std::io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 = self
            .0
            .checked_sub(bytes.len())
            .ok_or(std::io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Reads `text` with the unruly macros, by a `script` of calls. Nothing but those macros may panic, and
/// every datum that comes out must be sound. Gives how many did.
pub fn run(script: &[u8], mut text: &[u8]) -> usize {
    let world = Rc::new(World::default());
    let flags = script.first().copied().unwrap_or(0);
    let options = options()
        .feature(Feature::Recover, flags & 32 != 0)
        .feature(Feature::Locations, flags & 64 != 0);
    let mut reader = Reader::incremental(&options.feature(Feature::SyntaxRestrictions, false));
    let mut count = 0;
    reader.set_context(world.clone());
    for &call in script {
        let which = usize::from(call >> 7);
        let change = |change: fn(&mut Arena) -> bool| {
            Rc::get_mut(&mut world.arenas.borrow_mut()[which]).map(change)
        };
        match call % 32 {
            0 => world.arenas.borrow_mut()[which] = Rc::default(),
            1 => drop(change(Arena::reset)),
            2 => drop(change(Arena::clear)),
            3 => reader.abandon(),
            4 => reader.trim(),
            5 => drop(reader.finish()),
            6 => reader.restart(),
            7..=13 => drop(
                reader.feed(
                    text.split_off(..text.len().min(usize::from(call / 4)))
                        .unwrap(),
                ),
            ),
            _ => {
                let arena = world.arenas.borrow()[which].clone();
                match catch_unwind(AssertUnwindSafe(|| reader.poll(&arena))) {
                    Ok(Ok(Progress::Datum(datum))) => {
                        look_at(datum);
                        count += 1;
                    }
                    Err(panic) if !panic.is::<Deliberate>() => resume_unwind(panic),
                    _ => {}
                }
            }
        }
        for arena in world.arenas.borrow().iter() {
            let build = reader.builder(arena);
            (0..build.shared_count().min(3))
                .for_each(|index| look_at(build.shared(index).unwrap()));
        }
    }
    count
}
