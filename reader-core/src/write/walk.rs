//! Walks a datum with an explicit stack, writing brackets, dots and labels.

use crate::allocation::{Buffer, SmallBuffer};

use super::canonical;
use super::labels::{Label, Labels};
use super::order::{Order, Orders};
use super::output::Output;
use super::pretty::{Mark, MarkKind};
use super::recent::SpellingCache;
use super::spell::{Speller, push_integer};
use crate::datum::{Class, Datum, Equality, Object, Slot, Value, Word};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::span::{Location, Shape};
use crate::syntax::Feature;

pub(super) const FLUSH_AT: usize = 1 << 20;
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
    Stream(&'w mut dyn FnMut(&[u8]) -> Result<(), Error>),
    /// It is kept, with the places where a line may break.
    Marks(&'w mut Buffer<Mark>),
    /// The walk stops once it is this long.
    Prefix(usize),
}

/// A container that is being written.
pub(super) struct Open<'a> {
    pub slots: &'a [Slot],
    /// The index of the next slot to write.
    pub next: u32,
    pub class: Class,
    /// Its brackets, unless it is a box or an abbreviation.
    pub shape: Option<Shape>,
    /// Whether a space comes before its first slot.
    pub is_continued: bool,
    pub shows_locations: bool,
}

pub(super) struct Walk<'a, 'w> {
    pub root: Datum<'a>,
    style: Style<'w>,
    pub out: &'w mut Output,
    sink: Sink<'w>,
    pub stack: SmallBuffer<'a, Open<'a>, 32>,
    /// It is made when the first shared object is met.
    labels: Option<Labels>,
    pub orders: Orders,
    pub recent: Option<&'w mut SpellingCache>,
    /// The order of each open table's entries, if it is not the stored one.
    open_orders: Buffer<Option<Order>>,
    /// Whether to stop at the first shared object, and so never to count labels.
    pub stops_at_sharing: bool,
    /// The length of the text when it stopped there. Anything after that is not to be used.
    pub stopped_at: Option<usize>,
}

impl<'a, 'w> Walk<'a, 'w> {
    pub fn new(
        root: Datum<'a>,
        style: Style<'w>,
        out: &'w mut Output,
        sink: Sink<'w>,
    ) -> Walk<'a, 'w> {
        Walk {
            root,
            style,
            out,
            sink,
            stack: SmallBuffer::new(root.store.allocator()),
            labels: None,
            orders: Orders::new(root.store.allocator()),
            recent: None,
            stops_at_sharing: false,
            stopped_at: None,
            open_orders: Buffer::new(root.store.allocator()),
        }
    }

    pub fn with_recent(self, recent: &'w mut SpellingCache) -> Walk<'a, 'w> {
        Walk {
            recent: Some(recent),
            ..self
        }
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
            if self.stopped_at.is_some() {
                break;
            }
            if self.out.len() >= pause_at {
                match &mut self.sink {
                    Sink::Stream(stream) => {
                        stream(self.out)?;
                        self.out.clear();
                    }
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
            next = match self.write_plain_lists()? {
                Some(word) => Some((word, false)),
                None => self.advance()?,
            };
        }
        Ok(self.out.check()?)
    }

    /// Goes through the plain lists on top of the stack. It returns an item that needs more care, or nothing
    /// when the top of the stack does.
    #[inline]
    fn write_plain_lists(&mut self) -> Result<Option<Word>, Error> {
        while let (Sink::Stream(_), Some(_), Some(open)) =
            (&self.sink, &self.recent, self.stack.last())
            && open.class == Class::LIST
            && !open.shows_locations
            && let Some(rest @ [_, ..]) = open.slots.get(open.next as usize..)
            && !self.out.is_empty()
        {
            if open.next > 0 || open.is_continued {
                self.out.push(b' ');
            }
            if let Some(word) = self.write_plain_list(rest)? {
                return Ok(Some(word));
            }
        }
        Ok(None)
    }

    #[inline]
    fn mark(&mut self, kind: MarkKind) -> Result<(), AllocFailure> {
        if let Sink::Marks(marks) = &mut self.sink {
            marks.try_push(Mark {
                at: self.out.len(),
                kind,
            })
        } else {
            Ok(())
        }
    }

    #[inline]
    fn space(&mut self) -> Result<(), AllocFailure> {
        self.mark(MarkKind::Space)?;
        self.out.push(b' ');
        Ok(())
    }

    #[inline]
    fn close(&mut self, shape: Shape) -> Result<(), AllocFailure> {
        self.out.push(shape.closer() as u8);
        self.mark(MarkKind::Close)
    }

    /// The label of an object that may be shared. References are counted when the first one is met.
    fn labels(&mut self) -> Result<&mut Labels, Error> {
        Ok(match &mut self.labels {
            Some(labels) => labels,
            vacant => vacant.insert(Labels::count(self.root, self.style, &self.orders)?),
        })
    }

    /// Writes an object's label, if it needs one. True if that is all there is to write.
    pub fn label(&mut self, object: Object<'_>) -> Result<bool, Error> {
        if self.stops_at_sharing {
            self.stopped_at.get_or_insert(self.out.len());
            return Ok(true);
        }
        if self.orders.leaves_out(object) {
            self.out.put(b"#0#");
            return Ok(true);
        }
        let (number, mark) = match self.labels()?.visit(object) {
            Label::None => return Ok(false),
            Label::Define(number) => (number, b'='),
            Label::Refer(number) => (number, b'#'),
        };
        self.out.push(b'#');
        push_integer(self.out, number);
        self.out.push(mark);
        Ok(mark == b'#')
    }

    /// Whether a datum is the constant that this dialect reads `#0=#0#` as.
    #[inline]
    fn is_self_label(&self, datum: Datum<'_>) -> bool {
        let Some(speller) = self.style.speller else {
            return false;
        };
        let Some(name) = speller.mode.grammar.lists.self_label else {
            return false;
        };
        let Value::Constant(constant) = datum.value() else {
            return false;
        };
        speller.has(Feature::AcceptGraph) && constant.name().as_bytes() == name.as_bytes()
    }

    fn self_label(&mut self) -> Result<(), Error> {
        let number = self.labels()?.fresh();
        Ok(write!(self.out, "#{number}=#{number}#")?)
    }

    /// Writes an atom, or opens a container.
    #[inline]
    fn begin(&mut self, datum: Datum<'a>, shows_locations: bool) -> Result<(), Error> {
        if shows_locations && self.location(datum)? {
            return Ok(());
        }
        let Some(object) = datum.object() else {
            return if self.is_self_label(datum) {
                self.self_label()
            } else {
                self.atom(datum)
            };
        };
        if object.shared_index().is_some() && self.label(object)? {
            return Ok(());
        }
        let class = object.class();
        if !class.is_container() {
            return self.atom(datum);
        }
        let start = self.out.len();
        let (slots, shape) = if class.is_list() {
            self.open_list(datum, object)
        } else {
            self.open(datum, object)?
        };
        if let Some(shape) = shape {
            self.out.push(shape.opener() as u8);
            self.mark(MarkKind::Open)?;
        }
        if let Some(speller) = self.style.speller
            && !class.is_list()
        {
            speller.check_prefixes(self.out.get(start..).unwrap_or_default())?;
        }
        Ok(self.stack.try_push(Open {
            slots,
            next: 0,
            class,
            shape,
            is_continued: false,
            shows_locations,
        })?)
    }

    /// Writes any prefix that stands for a list, and gives what is left to write and its brackets.
    #[inline]
    fn open_list(&mut self, datum: Datum<'a>, list: Object<'a>) -> (&'a [Slot], Option<Shape>) {
        let slots = list.slots();
        let (Sink::Marks(_), Some(speller)) = (&self.sink, self.style.speller) else {
            return (slots, Some(Shape::Round));
        };
        let head = match list.class() {
            Class::LIST => datum.with(slots[0].get()).as_symbol(),
            _ => None,
        };
        if let (Some(head), [_, operand]) = (head, slots)
            && let Some(pieces) = speller.abbreviation(head, datum.with(operand.get()))
        {
            for piece in pieces {
                self.out.put(piece);
            }
            return (&slots[1..], None);
        }
        let is_square =
            datum.shape() == Shape::Square && speller.mode.syntax.is_plain(Shape::Square);
        match head.and_then(|head| speller.tagging_shape(head)) {
            Some(shape) => (&slots[1..], Some(shape)),
            None if is_square => (slots, Some(Shape::Square)),
            None => (slots, Some(Shape::Round)),
        }
    }

    /// As [`Walk::open_list`], for any other container.
    fn open(
        &mut self,
        datum: Datum<'a>,
        object: Object<'a>,
    ) -> Result<(&'a [Slot], Option<Shape>), Error> {
        let class = object.class();
        let slots = object.slots();
        let speller = self.style.speller;
        let require =
            |feature, what| speller.map_or(Ok(()), |speller| speller.require(feature, what));
        match datum.value() {
            Value::Box(_) => {
                require(Feature::AcceptBox, "a box")?;
                self.out.put(b"#&");
                return Ok((slots, None));
            }
            Value::Prefab(_) => {
                require(Feature::Prefabs, "a prefab structure")?;
                self.out.put(b"#s");
            }
            Value::Table(_) => {
                require(Feature::HashTables, "a hash table")?;
                let order = if speller.is_none() {
                    self.orders.of(datum)?
                } else {
                    None
                };
                self.open_orders.try_push(order)?;
                write!(self.out, "#{}", Equality::of(class).name())?;
            }
            Value::Array(array) => {
                match speller
                    .filter(|speller| speller.has(Feature::Arrays) || !self.style.is_lenient)
                {
                    Some(speller) => {
                        speller.array_header(&array, self.out)?;
                        let has_rows = !array.bounds().children().is_empty();
                        // An array of rank 0 has its one element where the rows would be.
                        let rows = if has_rows {
                            array.rows().children().slots
                        } else {
                            &slots[2..]
                        };
                        return Ok((rows, Some(Shape::Round)));
                    }
                    None => self.out.put(b"#array"),
                }
            }
            _ => self.out.push(b'#'),
        }
        Ok((slots, Some(Shape::Round)))
    }

    fn atom(&mut self, datum: Datum<'a>) -> Result<(), Error> {
        let datum = datum.bare();
        match self
            .recent
            .as_ref()
            .and_then(|recent| recent.find(datum.word))
        {
            Some(spelling) => self.out.put(&spelling.text[..spelling.len() - 1]),
            None => self.spell(datum)?,
        }
        Ok(())
    }

    /// Writes an atom that is not among the recent ones.
    #[inline(always)]
    pub fn spell(&mut self, datum: Datum<'a>) -> Result<(), Error> {
        let start = self.out.len();
        match self
            .style
            .speller
            .map(|speller| speller.atom(datum, self.out))
        {
            Some(Err(error)) if !self.style.is_lenient => return Err(error),
            Some(Ok(())) => {}
            _ => {
                self.out.truncate(start);
                canonical::atom(datum, self.out)?;
            }
        }
        self.out.check()?;
        if let Some(recent) = &mut self.recent {
            recent.remember(datum.word, &self.out[start..]);
        }
        Ok(())
    }

    /// Writes a datum's location. True if the located datum is a repeat, and so is done.
    fn location(&mut self, datum: Datum<'a>) -> Result<bool, Error> {
        let (Some(span), Some(locate)) = (datum.span(), self.style.locate) else {
            return Ok(false);
        };
        if let Some(repeated) = super::labels::repeated_location(datum)
            && self.label(repeated)?
        {
            return Ok(true);
        }
        let (Some(start), Some(end)) = (locate(span.start), locate(span.end)) else {
            return Ok(false);
        };
        for (mark, number) in [
            (b'@', start.line),
            (b':', start.column),
            (b':', start.position),
            (b':', end.position - start.position),
        ] {
            self.out.push(mark);
            push_integer(self.out, number);
        }
        if datum.shape() != Shape::Round {
            self.out.push(datum.shape().opener() as u8);
        }
        self.out.push(b' ');
        Ok(false)
    }

    /// Closes what is finished, and gives the next datum and whether to show its locations.
    #[inline]
    fn advance(&mut self) -> Result<Option<(Word, bool)>, Error> {
        while let Some(open) = self.stack.last_mut() {
            let index = open.next as usize;
            let class = open.class;
            let slots = open.slots;
            let shows_locations = open.shows_locations;
            let Some(slot) = slots.get(index) else {
                let shape = open.shape;
                self.stack.pop();
                if class.is_table() {
                    self.open_orders.pop();
                    if index > 0 {
                        self.close(Shape::Round)?;
                    }
                }
                if let Some(shape) = shape {
                    self.close(shape)?;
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
            let is_prefab_key = class == Class::PREFAB && index == 0;
            return Ok(Some((slot.get(), shows_locations && !is_prefab_key)));
        }
        Ok(None)
    }

    /// Goes on into a tail that is a list with no label.
    fn splice_tail(&mut self, tail: Datum<'a>) -> Result<bool, Error> {
        let Some(list) = tail.object().filter(|object| object.class().is_list()) else {
            return Ok(tail.bare().word == Word::EMPTY_LIST);
        };
        if list.shared_index().is_some() {
            if self.stops_at_sharing {
                self.stopped_at.get_or_insert(self.out.len());
                return Ok(false);
            }
            if self.orders.leaves_out(list) || self.labels()?.is_needed(list) {
                return Ok(false);
            }
        }
        if let Some(open) = self.stack.last_mut() {
            open.slots = list.slots();
            open.class = list.class();
            open.next = 0;
            open.is_continued = true;
        }
        Ok(true)
    }

    /// Writes what comes before a table's key or value, and gives that datum as [`Walk::advance`] does.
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
                self.close(Shape::Round)?;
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
        Ok((
            slots[2 * entry + index % 2].get(),
            shows_locations && is_value,
        ))
    }
}
