//! Takes a description's lists apart, and words its mistakes.

use core::fmt::Write;

use crate::datum::{Datum, Items, Value};
use crate::error::{Error, ErrorKind};
use crate::message::Message;

/// A list, with the items that have not been taken yet.
pub(super) struct Clause<'a> {
    whole: Datum<'a>,
    rest: Items<'a>,
}

/// The error for `found`, which is not what was `expected`.
#[inline(never)]
pub(super) fn mistake(found: Datum<'_>, expected: &str) -> Error {
    let message = message!("found `{}`, but expected {expected}", found.excerpt());
    Error::of(ErrorKind::BadSyntax, message).at(found.span().unwrap_or_default())
}

impl<'a> Clause<'a> {
    #[inline(never)]
    pub fn of(datum: Datum<'a>) -> Result<Clause<'a>, Error> {
        match datum.value() {
            Value::List(list) if list.tail().is_none() => Ok(Clause {
                whole: datum,
                rest: list.items(),
            }),
            _ => Err(mistake(datum, "a list")),
        }
    }

    pub fn whole(&self) -> Datum<'a> {
        self.whole
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    #[inline(never)]
    pub fn peek(&self) -> Option<Datum<'a>> {
        self.rest.get(0)
    }

    /// The error for an item of this clause, or for the lack of one.
    #[inline(never)]
    pub fn mistake_at(&self, item: Option<Datum<'_>>, expected: &str) -> Error {
        let Some(item) = item else {
            let message = message!(
                "`{}` ends too soon; expected {expected}",
                self.whole.excerpt()
            );
            return Error::of(ErrorKind::BadSyntax, message)
                .at(self.whole.span().unwrap_or_default());
        };
        mistake(item, expected)
    }

    /// Takes the next item, which `convert` must accept.
    #[inline(always)]
    pub fn take<T>(
        &mut self,
        expected: &str,
        convert: impl FnOnce(Datum<'a>) -> Option<T>,
    ) -> Result<T, Error> {
        let item = self.next();
        item.and_then(convert)
            .ok_or_else(|| self.mistake_at(item, expected))
    }

    #[inline(never)]
    fn next(&mut self) -> Option<Datum<'a>> {
        self.rest.next()
    }

    #[inline(never)]
    pub fn take_clause(&mut self) -> Result<Clause<'a>, Error> {
        Clause::of(self.take("a list", Some)?)
    }

    /// Takes the next item if it is the symbol `name`.
    #[inline(never)]
    pub fn eat(&mut self, name: &str) -> bool {
        let is_next = self.peek().and_then(Datum::as_symbol) == Some(name);
        if is_next {
            self.next();
        }
        is_next
    }

    /// Takes a symbol that is one of `count` names, and gives its index.
    #[inline(never)]
    pub fn take_index(
        &mut self,
        count: usize,
        name_at: &dyn Fn(usize) -> &'static str,
    ) -> Result<usize, Error> {
        let item = self.next();
        let name = item.and_then(Datum::as_symbol);
        if let Some(index) = (0..count).find(|&index| name == Some(name_at(index))) {
            return Ok(index);
        }
        let mut expected = Message::from(if count > 1 { "one of " } else { "" });
        for index in 0..count {
            let separator = if index > 0 { ", " } else { "" };
            // A message that is too long is cut.
            let _ = write!(expected, "{separator}{}", name_at(index));
        }
        Err(self.mistake_at(item, &expected))
    }

    /// Takes the name of one of `choices`.
    pub fn choose<T: Copy>(
        &mut self,
        choices: &[T],
        name_of: impl Fn(T) -> &'static str,
    ) -> Result<T, Error> {
        Ok(choices[self.take_index(choices.len(), &|index| name_of(choices[index]))?])
    }

    pub fn expect_name(&mut self, names: &[&'static str]) -> Result<&'static str, Error> {
        self.choose(names, |name| name)
    }

    /// Fails if any item is left.
    #[inline(never)]
    pub fn finish(&self) -> Result<(), Error> {
        match self.peek() {
            Some(extra) => Err(mistake(extra, "the end of the list")),
            None => Ok(()),
        }
    }
}
