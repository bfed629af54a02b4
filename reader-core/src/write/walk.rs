//! Walks a datum with an explicit stack, writing brackets, dots and labels.

use std::io::Write;

use reader_alloc::{Buffer, Small};

use super::canonical;
use super::labels::{Label, Labels};
use super::order::{Order, Orders};
use super::output::Output;
use super::pretty::{Mark, MarkKind};
use super::recent::Recent;
use super::spell::{Speller, push_integer};
use crate::datum::{Class, Datum, Equality, Immediate, Object, Slot, Word};
use crate::error::{Error, ErrorKind, Full};
use crate::span::{Location, Shape};
use crate::syntax::Feature;

const FLUSH_AT: usize = 1 << 20;
/// Wrapping needs the whole text in memory, and a small datum can have a huge one.
const LONGEST_WRAPPED: usize = 1 << 30;

#[derive(Clone, Copy)]
pub(super) struct Style<'w> {
    /// `None` for the canonical format.
    pub speller: Option<&'w Speller>,
    pub locate: Option<&'w dyn Fn(usize) -> Option<Location>>,
    /// Use the canonical spelling for what the dialect lacks.
    pub is_lenient: bool,
}

/// What becomes of the text as it grows.
pub(super) enum Sink<'w> {
    /// It is passed on now and then; the caller writes the rest.
    Stream(&'w mut dyn Write),
    /// It is kept, with the places where a line may break.
    Marks(&'w mut Buffer<Mark>),
    /// The walk stops once it is this long.
    Prefix(usize),
}

/// A container that is being written.
struct Open<'a> {
    slots: &'a [Slot],
    next: u32,
    class: Class,
    /// Whether it has a closing bracket, and so is not a box or an abbreviation.
    is_bracketed: bool,
    /// Whether a space comes before its first slot.
    is_continued: bool,
    shows_locations: bool,
}

pub(super) struct Walk<'a, 'w> {
    root: Datum<'a>,
    style: Style<'w>,
    out: &'w mut Output,
    sink: Sink<'w>,
    stack: Small<Open<'a>, 32>,
    labels: Option<Labels>,
    pub orders: Orders,
    recent: Option<&'w mut Recent>,
    /// The order of each open table's entries, if it is not the stored one.
    open_orders: Buffer<Option<Order>>,
}

impl<'a, 'w> Walk<'a, 'w> {
    pub fn new(root: Datum<'a>, style: Style<'w>, out: &'w mut Output, sink: Sink<'w>) -> Walk<'a, 'w> {
        Walk {
            root,
            style,
            out,
            sink,
            stack: Small::new(root.store.allocator()),
            labels: None,
            orders: Orders::new(root.store.allocator()),
            recent: None,
            open_orders: Buffer::new(root.store.allocator()),
        }
    }

    pub fn with_recent(self, recent: &'w mut Recent) -> Walk<'a, 'w> {
        Walk { recent: Some(recent), ..self }
    }

    pub fn run(&mut self) -> Result<(), Error> {
        let pause_at = match self.sink {
            Sink::Prefix(length) => length,
            _ => FLUSH_AT,
        };
        let mut next = Some((self.root.word, self.style.locate.is_some()));
        while let Some((word, shows_locations)) = next {
            self.begin(self.root.with(word), shows_locations)?;
            self.out.check()?;
            if self.out.len() >= pause_at {
                match &mut self.sink {
                    Sink::Stream(stream) => stream.write_all(self.out).map(|()| self.out.clear())?,
                    Sink::Marks(_) if self.out.len() > LONGEST_WRAPPED => {
                        return Err(Error::of(
                            ErrorKind::Limit,
                            "a datum's text is limited to 1 GiB when it is wrapped",
                        ));
                    }
                    Sink::Marks(_) => {}
                    Sink::Prefix(_) => break,
                }
            }
            next = match self.write_plain_lists(pause_at)? {
                Some(word) => Some((word, false)),
                None => self.advance()?,
            };
        }
        Ok(self.out.check()?)
    }

    /// Runs through unshared proper lists, known symbols and small integers, which are most of any program.
    /// It returns an item that needs more care, or nothing when the top of the stack does.
    #[inline]
    fn write_plain_lists(&mut self, pause_at: usize) -> Result<Option<Word>, Full> {
        let (Sink::Stream(_), Some(recent)) = (&self.sink, &self.recent) else { return Ok(None) };
        let (heap, out) = (&self.root.store.heap, &mut *self.out);
        while let Some(open) =
            self.stack.last_mut().filter(|open| open.class == Class::LIST && !open.shows_locations)
        {
            let mut index = open.next as usize;
            let inner = loop {
                let Some(word) = open.slots.get(index).map(Slot::get) else { break None };
                out.push(b' ');
                out.truncate(out.len().saturating_sub(usize::from(index == 0 && !open.is_continued)));
                index += 1;
                match word.as_fixnum() {
                    _ if out.len() >= pause_at => break Some(word),
                    _ if word.is(Immediate::Symbol) && recent.append(word.payload(), out) => {}
                    Some(integer) => push_integer(out, integer),
                    None => break Some(word),
                }
            };
            open.next = index as u32;
            let Some(word) = inner else {
                out.push(b')');
                self.stack.pop();
                continue;
            };
            let Some(list) =
                heap.object(word).filter(|list| list.class() == Class::LIST && list.shared_index().is_none())
            else {
                return Ok(Some(word));
            };
            out.push(b'(');
            let (slots, class) = (list.slots(), Class::LIST);
            self.stack.try_push(Open {
                slots,
                next: 0,
                class,
                is_bracketed: true,
                is_continued: false,
                shows_locations: false,
            })?;
        }
        Ok(None)
    }

    #[inline]
    fn mark(&mut self, kind: MarkKind) -> Result<(), Full> {
        if let Sink::Marks(marks) = &mut self.sink {
            marks.try_push(Mark { at: self.out.len(), kind })
        } else {
            Ok(())
        }
    }

    #[inline]
    fn space(&mut self) -> Result<(), Full> {
        self.mark(MarkKind::Space)?;
        self.out.push(b' ');
        Ok(())
    }

    #[inline]
    fn close(&mut self) -> Result<(), Full> {
        self.out.push(b')');
        self.mark(MarkKind::Close)
    }

    /// The label of an object that may be shared. References are counted when the first one is met.
    fn labels(&mut self) -> Result<&mut Labels, Error> {
        let labels = match self.labels.take() {
            Some(labels) => labels,
            None => Labels::count(self.root, self.style)?,
        };
        Ok(self.labels.insert(labels))
    }

    /// Writes an object's label, if it needs one. True if that is all there is to write.
    fn label(&mut self, object: Object<'_>) -> Result<bool, Error> {
        let (number, mark) = match self.labels()?.visit(object.word()) {
            Label::None => return Ok(false),
            Label::Define(number) => (number, b'='),
            Label::Refer(number) => (number, b'#'),
        };
        self.out.push(b'#');
        push_integer(self.out, number);
        self.out.push(mark);
        Ok(mark == b'#')
    }

    /// Writes an atom, or opens a container.
    #[inline]
    fn begin(&mut self, datum: Datum<'a>, shows_locations: bool) -> Result<(), Error> {
        if shows_locations && self.location(datum)? {
            return Ok(());
        }
        let Some(object) = datum.object() else { return self.atom(datum) };
        if object.shared_index().is_some() && self.label(object)? {
            return Ok(());
        }
        let (class, mut slots) = (object.class(), object.slots());
        let (opener, feature) = match class {
            Class::LIST | Class::DOTTED => ("(", None),
            Class::VECTOR => ("#(", None),
            Class::BOX => ("#&", Some((Feature::AcceptBox, "a box"))),
            Class::PREFAB => ("#s(", Some((Feature::Prefabs, "a prefab structure"))),
            _ if class.is_table() => ("(", Some((Feature::HashTables, "a hash table"))),
            _ => return self.atom(datum),
        };
        if let (Some(speller), Some((feature, what))) = (self.style.speller, feature) {
            speller.require(feature, what)?;
        }
        if class.is_table() {
            let order = if self.style.speller.is_none() { self.orders.of(datum)? } else { None };
            self.open_orders.try_push(order)?;
            self.out.push(b'#');
            self.out.put(Equality::of(class).name().as_bytes());
        }
        let abbreviation = self.abbreviation(class, slots);
        if abbreviation.is_some() {
            slots = &slots[1..];
        }
        self.out.put(abbreviation.unwrap_or(opener).as_bytes());
        let is_bracketed = class != Class::BOX && abbreviation.is_none();
        if is_bracketed {
            self.mark(MarkKind::Open)?;
        }
        Ok(self.stack.try_push(Open {
            slots,
            next: 0,
            class,
            is_bracketed,
            is_continued: false,
            shows_locations,
        })?)
    }

    #[inline]
    fn abbreviation(&self, class: Class, slots: &[Slot]) -> Option<&'static str> {
        let (Sink::Marks(_), Class::LIST, [head, operand]) = (&self.sink, class, slots) else { return None };
        let operand = self.root.with(operand.get());
        self.style.speller?.abbreviation(self.root.with(head.get()).as_symbol()?, operand)
    }

    #[inline]
    fn atom(&mut self, datum: Datum<'a>) -> Result<(), Error> {
        let (start, word) = (self.out.len(), datum.bare().word);
        let recent = self.recent.as_mut().filter(|_| word.is(Immediate::Symbol));
        if recent.as_ref().is_some_and(|recent| recent.append(word.payload(), self.out)) {
            return Ok(());
        }
        match self.style.speller.map(|speller| speller.atom(datum, self.out)) {
            Some(Err(error)) if !self.style.is_lenient => return Err(error),
            Some(Ok(())) => {}
            _ => {
                self.out.truncate(start);
                canonical::atom(datum, self.out)?;
            }
        }
        self.out.check()?;
        if let Some(recent) = recent {
            recent.remember(word.payload(), &self.out[start..]);
        }
        Ok(())
    }

    /// Writes a datum's location. True if the located datum is a repeat, and so is done.
    fn location(&mut self, datum: Datum<'a>) -> Result<bool, Error> {
        let (Some(span), Some(locate)) = (datum.span(), self.style.locate) else { return Ok(false) };
        if let Some(repeated) = super::labels::repeated_location(datum)
            && self.label(repeated)?
        {
            return Ok(true);
        }
        let (Some(start), Some(end)) = (locate(span.start), locate(span.end)) else { return Ok(false) };
        for (mark, number) in [
            (b'@', start.line),
            (b':', start.column),
            (b':', start.position),
            (b':', end.position - start.position),
        ] {
            self.out.push(mark);
            push_integer(self.out, number);
        }
        self.out.extend(
            Some(datum.shape()).filter(|&shape| shape != Shape::Round).map(|shape| shape.opener() as u8),
        );
        self.out.push(b' ');
        Ok(false)
    }

    /// Closes what is finished, and gives the next datum and whether to show its locations.
    #[inline]
    fn advance(&mut self) -> Result<Option<(Word, bool)>, Error> {
        while let Some(open) = self.stack.last_mut() {
            let (index, class, slots, shows_locations) =
                (open.next as usize, open.class, open.slots, open.shows_locations);
            let Some(slot) = slots.get(index) else {
                let is_bracketed = open.is_bracketed;
                self.stack.pop();
                if class.is_table() {
                    self.open_orders.pop();
                    if index > 0 {
                        self.close()?;
                    }
                }
                if is_bracketed {
                    self.close()?;
                }
                continue;
            };
            open.next += 1;
            let is_first = index == 0 && !open.is_continued;
            if class.is_table() {
                return self.entry_part(slots, index, shows_locations).map(Some);
            } else if class == Class::DOTTED && index + 1 == slots.len() {
                if self.splice_tail(self.root.with(slot.get()))? {
                    continue;
                }
                self.space()?;
                self.out.put(b". ");
            } else if !is_first {
                self.space()?;
            }
            return Ok(Some((slot.get(), shows_locations && !(class == Class::PREFAB && index == 0))));
        }
        Ok(None)
    }

    /// Goes on into a tail that is a list with no label.
    fn splice_tail(&mut self, tail: Datum<'a>) -> Result<bool, Error> {
        let Some(list) = tail.object().filter(|object| object.class().is_list()) else {
            return Ok(tail.bare().word == Word::EMPTY_LIST);
        };
        if list.shared_index().is_some() && self.labels()?.is_needed(list.word()) {
            return Ok(false);
        }
        if let Some(open) = self.stack.last_mut() {
            (open.slots, open.class, open.next, open.is_continued) = (list.slots(), list.class(), 0, true);
        }
        Ok(true)
    }

    fn entry_part(
        &mut self,
        slots: &[Slot],
        index: usize,
        shows_locations: bool,
    ) -> Result<(Word, bool), Error> {
        let is_value = index % 2 == 1;
        if is_value {
            self.space()?;
            self.out.put(b". ");
        } else {
            if index > 0 {
                self.close()?;
                self.space()?;
            }
            self.out.push(b'(');
            self.mark(MarkKind::Open)?;
        }
        let entry = self
            .open_orders
            .last()
            .and_then(Option::as_ref)
            .map_or(index / 2, |order| order[index / 2] as usize);
        Ok((slots[2 * entry + index % 2].get(), shows_locations && is_value))
    }
}
