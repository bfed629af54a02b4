//! What a value is read from: a datum, or the rest of a list.

use crate::{Datum, Items, Span, Value};

/// The elements of a list or a vector that are still to come.
#[derive(Clone)]
pub(super) struct Elements<'a> {
    items: Items<'a>,
    /// What follows the items. It is not a list once there are none left.
    tail: Option<Datum<'a>>,
}

impl<'a> Elements<'a> {
    #[inline]
    pub fn new(items: Items<'a>, tail: Option<Datum<'a>>) -> Elements<'a> {
        Elements { items, tail }
    }

    /// Goes on into a tail that is a list, as a shared one is. There must be no items left.
    #[inline]
    fn follow_tail(&mut self) {
        if let Some(list) = self.tail.and_then(Datum::as_list) {
            self.items = list.items();
            self.tail = list.tail();
        }
    }

    #[inline]
    pub fn peek(&self) -> Option<Datum<'a>> {
        self.items.get(0)
    }

    /// Whether nothing is left, not even a dotted tail.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.tail.is_none()
    }

    /// The dotted tail, once the items before it have been taken.
    #[inline]
    pub fn lone_tail(&self) -> Option<Datum<'a>> {
        self.tail.filter(|_| self.items.is_empty())
    }

    #[inline]
    pub fn take_tail(&mut self) -> Option<Datum<'a>> {
        self.tail.take_if(|_| self.items.is_empty())
    }

    /// Takes all that is left.
    pub fn take_all(&mut self) -> Elements<'a> {
        let all = self.clone();
        self.items.slots = &[];
        self.tail = None;
        all
    }

    /// How many elements are left, unless a tail hides that.
    pub fn exact_count(&self) -> Option<usize> {
        self.tail.is_none().then_some(self.items.len())
    }

    /// The element, if there is just one.
    #[inline]
    pub fn only(&self) -> Option<Datum<'a>> {
        let mut rest = self.clone();
        rest.next().filter(|_| rest.is_empty())
    }

    /// Takes the next element if it is a symbol whose name `is_wanted`.
    #[inline]
    pub fn eat(&mut self, is_wanted: impl Fn(&str) -> bool) -> bool {
        let is_next = self
            .peek()
            .and_then(Datum::as_symbol)
            .is_some_and(is_wanted);
        if is_next {
            self.next();
        }
        is_next
    }

    /// What is left, as Scheme's `cdr` gives it. `whole` is the list that it is part of.
    #[inline]
    pub fn into_rest(self, whole: Datum<'a>) -> Node<'a> {
        match self.lone_tail() {
            Some(tail) => Node::Datum(tail),
            None => Node::Rest(self, whole),
        }
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Datum<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Datum<'a>> {
        let item = self.items.next()?;
        if self.items.is_empty() {
            self.follow_tail();
        }
        Some(item)
    }
}

#[derive(Clone)]
pub(super) enum Node<'a> {
    Datum(Datum<'a>),
    /// The elements after an entry's key, such as `"a" "b"` in `(hosts "a" "b")`, and that entry.
    Rest(Elements<'a>, Datum<'a>),
}

impl<'a> Node<'a> {
    /// The datum that has the node's place.
    #[inline]
    pub fn whole(&self) -> Datum<'a> {
        match *self {
            Node::Datum(datum) | Node::Rest(_, datum) => datum,
        }
    }

    pub fn span(&self) -> Option<Span> {
        self.single().unwrap_or(self.whole()).span()
    }

    /// The datum, where one datum is wanted. `(port 80)` then means the same as `(port . 80)`.
    #[inline]
    pub fn single(&self) -> Option<Datum<'a>> {
        match self {
            Node::Datum(datum) => Some(*datum),
            Node::Rest(elements, _) => elements.only(),
        }
    }

    /// The elements, if it is a list.
    #[inline(always)]
    pub fn list(&self) -> Option<Elements<'a>> {
        match self {
            Node::Rest(elements, _) => Some(elements.clone()),
            Node::Datum(datum) => {
                let list = datum.as_list()?;
                Some(Elements::new(list.items(), list.tail()))
            }
        }
    }

    /// The datum, if it is one or if it is alone after a key, unless it is a list.
    #[inline]
    pub fn non_list(&self) -> Option<Value<'a>> {
        self.single()
            .map(Datum::value)
            .filter(|value| !matches!(value, Value::List(_)))
    }
}
