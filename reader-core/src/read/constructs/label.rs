//! `#n=` and `#n#`.
//!
//! A reference to a finished datum is that datum. One to a datum still being read is a placeholder,
//! patched when the outermost datum ends. So is one that comes before its label, where that is allowed.

use crate::allocation::{Buffer, Map, Metered};

use crate::datum::{GraphRecord, Heap, Immediate, Word};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step};
use crate::span::{Shape, Span};

/// Labels below this are found by index; others by hash.
const DENSE: usize = 1 << 14;

struct Label {
    number: u64,
    /// Its datum, or a placeholder: its own while the datum is being read.
    value: Word,
    start: usize,
    /// So far it has only been referred to, at `start`.
    is_awaited: bool,
    /// A reference to it has nothing to do but take the value.
    is_settled: bool,
}

pub(crate) struct Labels {
    defined: Buffer<Label>,
    /// Indexes into `defined` by number. An entry counts only if the label there has that number,
    /// so nothing has to be wiped between datums.
    dense: Buffer<u32>,
    sparse: Map<u64, u32>,
    /// A reference has come before its label, so a placeholder need not mean a cycle.
    pub has_forward_references: bool,
}

impl Labels {
    pub fn new(allocator: &Metered) -> Labels {
        Labels {
            defined: Buffer::new(allocator),
            dense: Buffer::new(allocator),
            sparse: Map::new(allocator),
            has_forward_references: false,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.defined.is_empty()
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        if !self.is_empty() {
            self.forget_all();
        }
    }

    #[inline(never)]
    fn forget_all(&mut self) {
        self.defined.clear();
        self.sparse.clear();
        self.has_forward_references = false;
    }

    #[inline(always)]
    pub fn find(&self, number: u64) -> Option<u32> {
        let index = if number < DENSE as u64 {
            self.dense.get(number as usize).copied()
        } else {
            self.find_sparse(number)
        };
        index.filter(|&index| {
            self.defined
                .get(index as usize)
                .is_some_and(|label| label.number == number)
        })
    }

    #[inline(never)]
    fn find_sparse(&self, number: u64) -> Option<u32> {
        self.sparse.get(&number).copied()
    }

    #[inline(always)]
    pub fn declare(&mut self, number: u64, start: usize) -> Result<u32, AllocFailure> {
        self.defined.try_reserve(1)?;
        let index = u32::try_from(self.defined.len()).map_err(|_| AllocFailure::Header)?;
        match self
            .dense
            .get_mut(usize::try_from(number).unwrap_or(usize::MAX))
        {
            Some(entry) => *entry = index,
            None => self.declare_beyond(number, index)?,
        }
        self.defined.try_push(Label {
            number,
            value: Word::immediate(Immediate::Placeholder, index),
            start,
            is_awaited: false,
            is_settled: true,
        })?;
        Ok(index)
    }

    #[cold]
    fn declare_beyond(&mut self, number: u64, index: u32) -> Result<(), AllocFailure> {
        if number < DENSE as u64 {
            self.dense
                .try_resize((number as usize + 1).next_power_of_two(), 0)?;
            self.dense[number as usize] = index;
        } else {
            self.sparse.try_insert(number, index)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn define(&mut self, index: u32, value: Word, heap: &Heap) {
        if let Some(object) = heap.shareable(value) {
            object.claim();
        }
        if let Some(label) = self.defined.get_mut(index as usize) {
            label.value = value;
            label.is_settled = false;
        }
    }

    /// As [`Labels::refer`], by number. The caller must note a placeholder.
    #[inline(always)]
    pub fn look_up(&mut self, number: u64, heap: &Heap, graph: &GraphRecord) -> Option<Word> {
        let index = self.find(number)?;
        match self.settled(index) {
            None => self.refer(index, heap, graph).ok(),
            value => value,
        }
    }

    #[inline(always)]
    fn settled(&self, index: u32) -> Option<Word> {
        self.defined
            .get(index as usize)
            .filter(|label| label.is_settled)
            .map(|label| label.value)
    }

    /// What a reference to the label stands for now. It is marked as shared.
    #[inline(always)]
    pub fn refer(
        &mut self,
        index: u32,
        heap: &Heap,
        graph: &GraphRecord,
    ) -> Result<Word, AllocFailure> {
        let own = Word::immediate(Immediate::Placeholder, index);
        let mut value = self
            .defined
            .get(index as usize)
            .map_or(own, |label| label.value);
        if value != own && value.is(Immediate::Placeholder) {
            value = self.follow_aliases(index);
        }
        if value.is(Immediate::Placeholder) {
            graph.set_has_placeholders(true);
            return Ok(value);
        } else if let Some(object) = heap.shareable(value) {
            graph.share(object)?;
        }
        if let Some(label) = self.defined.get_mut(index as usize) {
            label.is_settled = label.value == value;
        }
        Ok(value)
    }

    /// The value of a label that was defined as another, shortening the way for next time.
    #[cold]
    fn follow_aliases(&mut self, index: u32) -> Word {
        let mut value = self.defined[index as usize].value;
        while value.is(Immediate::Placeholder)
            && let Some(next) = self
                .defined
                .get(value.payload() as usize)
                .filter(|next| next.value != value)
        {
            value = next.value;
        }
        let mut alias = Word::immediate(Immediate::Placeholder, index);
        while alias != value && alias.is(Immediate::Placeholder) {
            alias = core::mem::replace(&mut self.defined[alias.payload() as usize].value, value);
        }
        value
    }
}

impl Parser<'_> {
    /// The number of a label whose digits are at `digits`, if labels may be read here.
    fn label_number(
        &self,
        token: Token<'_>,
        digits: Span,
    ) -> Result<u64, crate::read::machine::Stop> {
        let mode = token.mode;
        let longest = mode.grammar.lists.most_label_digits;
        if mode.syntax.features.is_restricted() {
            return Err(self.error(
                ErrorKind::Disabled,
                token.start,
                "read-syntax does not allow datum labels; switching off `syntax-restrictions` allows them",
            ));
        } else if digits.end - digits.start > longest {
            return Err(self.error(
                ErrorKind::BadSyntax,
                token.start,
                message!("a label has at most {longest} digits"),
            ));
        }
        Ok(self
            .text
            .slice(digits.start, digits.end)
            .iter()
            .fold(0, |n, digit| n * 10 + u64::from(digit - b'0')))
    }

    pub fn open_label(&mut self, token: Token<'_>, digits: Span) -> Step {
        let number = self.label_number(token, digits)?;
        let index = match self.machine.datum.labels.find(number) {
            Some(index) => {
                let label = &mut self.machine.datum.labels.defined[index as usize];
                let first = Span::new(label.start, label.start + 1);
                if !core::mem::take(&mut label.is_awaited) {
                    let error = Error::of(
                        ErrorKind::DuplicateLabel,
                        message!("`#{number}=` is defined twice"),
                    );
                    return Err(error
                        .at(self.span_from(token.start))
                        .related_to(first)
                        .into());
                }
                label.start = token.start;
                index
            }
            None => self.machine.datum.labels.declare(number, token.start)?,
        };
        self.push_frame(
            Kind::Label,
            State::AwaitsDatum,
            Shape::Round,
            token.start,
            &[Word::fixnum(index.into())],
        )
    }

    pub fn read_reference(&mut self, token: Token<'_>, digits: Span) -> Step {
        let number = self.label_number(token, digits)?;
        let labels = &mut self.machine.datum.labels;
        let index = match labels.find(number) {
            Some(index) => index,
            None if token.mode.grammar.lists.forward_references => {
                let index = labels.declare(number, token.start)?;
                labels.defined[index as usize].is_awaited = true;
                labels.has_forward_references = true;
                index
            }
            None => {
                let message = message!("`#{number}#` has no `#{number}=` before it");
                return Err(self.error(ErrorKind::UndefinedLabel, token.start, message));
            }
        };
        let value =
            self.machine
                .datum
                .labels
                .refer(index, &self.store.heap, &self.env.datum.graph)?;
        self.atom(value, token.start)
    }

    fn label_index(&self) -> u32 {
        self.parts()[0].as_fixnum().unwrap_or(0) as u32
    }

    /// Gives the label on top of the stack its datum.
    pub fn define_label(&mut self, word: Word) {
        self.machine.datum.labels.define(
            self.label_index(),
            self.store.heap.bare(word),
            &self.store.heap,
        );
    }

    pub fn finish_label(&mut self, word: Word) -> Step {
        let word = self.build.shareable_word(word)?;
        let names_itself = self.store.heap.bare(word)
            == Word::immediate(Immediate::Placeholder, self.label_index());
        if let Some(name) = self
            .mode()
            .grammar
            .lists
            .self_label
            .filter(|_| names_itself)
        {
            let constant = self.build.constant_word(name.as_bytes())?;
            self.define_label(constant);
            let start = self.pop_frame().start;
            return self.atom(constant, start);
        }
        self.define_label(if names_itself { Word::EMPTY_LIST } else { word });
        let frame = self.pop_frame();
        if names_itself {
            return Err(self.error(
                ErrorKind::SelfLabel,
                frame.start,
                "the label names only itself, so it has no value",
            ));
        }
        Ok(Some(word))
    }

    /// A `#;` at the top level keeps its labels to itself.
    pub fn end_commented_labels(&mut self) {
        let kind = self.top().kind;
        if kind == Kind::Root {
            self.machine.datum.labels.clear();
            self.env.datum.graph.begin(self.store.heap.next_address());
        } else if kind == Kind::Macro
            && let Some(scope) = self
                .machine
                .datum
                .invocations
                .last()
                .and_then(|invocation| invocation.scope.as_ref())
        {
            self.machine.datum.labels.clear();
            scope.forget_unpatched(&self.env.datum.graph);
        }
    }

    /// Patches the placeholders in the containers noted since the given counts, then settles the tables.
    #[inline]
    pub fn resolve_labels(
        &mut self,
        unpatched_from: usize,
        tables_from: usize,
    ) -> Result<(), Error> {
        if self.env.datum.graph.has_placeholders() {
            self.patch_placeholders(unpatched_from, tables_from)
        } else {
            Ok(())
        }
    }

    fn patch_placeholders(
        &mut self,
        unpatched_from: usize,
        tables_from: usize,
    ) -> Result<(), Error> {
        let heap = &self.store.heap;
        let graph = &self.env.datum.graph;
        let labels = &self.machine.datum.labels;
        if labels.has_forward_references
            && let Some(Label { number, start, .. }) =
                labels.defined.iter().find(|label| label.is_awaited)
        {
            let error = Error::of(
                ErrorKind::UndefinedLabel,
                message!("`#{number}#` has no `#{number}=`"),
            );
            return Err(error.at(Span::new(*start, start + 1)));
        }
        for container in graph
            .unpatched
            .borrow_mut()
            .drain(unpatched_from..)
            .filter_map(|word| heap.object(word))
        {
            let slots = container.slots().iter().enumerate();
            for (index, slot) in slots.filter(|(_, slot)| slot.get().is(Immediate::Placeholder)) {
                let labels = &mut self.machine.datum.labels;
                let label = slot.get().payload();
                container.set(
                    index,
                    labels
                        .settled(label)
                        .map_or_else(|| labels.refer(label, heap, graph), Ok)?,
                );
                graph.set_has_cycles(true);
            }
        }
        graph.set_has_placeholders(false);
        graph
            .unsettled_tables
            .borrow_mut()
            .drain(tables_from..)
            .try_for_each(|table| self.build.settle_table(table))
    }
}
