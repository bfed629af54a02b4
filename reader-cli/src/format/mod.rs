//! The output formats that the library's writer does not make, and the walk that they share.

pub mod dot;
pub mod json;
pub mod tree;

use std::collections::HashMap;
use std::io;

use reader_core::{Datum, Items, Value};

/// What a datum is to the container that holds it.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Root,
    /// With its index among its siblings.
    Item(usize),
    Tail,
    Key(usize),
    Value,
    PrefabKey,
    /// One of an array's three parts, by its name.
    Field(&'static str),
}

/// How a datum is shared. Ids count from 0 in each top-level datum.
#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    None,
    First(usize),
    /// It has been entered before, and its children are not walked again.
    Again(usize),
}

pub struct Node<'a> {
    pub datum: Datum<'a>,
    pub part: Part,
    pub depth: usize,
    pub sharing: Sharing,
}

pub enum Event<'n, 'a> {
    Enter(&'n Node<'a>),
    Leave(&'n Node<'a>),
}

fn part_of(container: Datum<'_>, index: usize, is_last: bool) -> Part {
    match container.value() {
        Value::List(list) if is_last && list.tail().is_some() => Part::Tail,
        Value::Table(_) if index.is_multiple_of(2) => Part::Key(index / 2),
        Value::Table(_) => Part::Value,
        Value::Prefab(_) => index.checked_sub(1).map_or(Part::PrefabKey, Part::Item),
        Value::Array(_) => Part::Field(["element", "bounds", "rows"][index]),
        _ => Part::Item(index),
    }
}

/// Visits each datum under `root` in written order, with an explicit stack.
pub fn walk<'a>(
    root: Datum<'a>,
    mut visit: impl FnMut(Event<'_, 'a>) -> io::Result<()>,
) -> io::Result<()> {
    let mut ids = HashMap::new();
    let mut stack: Vec<(Node<'a>, Items<'a>, usize)> = Vec::new();
    let mut next = Some((root, Part::Root));
    loop {
        if let Some((datum, part)) = next {
            let fresh = ids.len();
            let sharing = match datum
                .shared_index()
                .map(|index| *ids.entry(index).or_insert(fresh))
            {
                None => Sharing::None,
                Some(id) if id == fresh => Sharing::First(id),
                Some(id) => Sharing::Again(id),
            };
            let node = Node {
                datum,
                part,
                depth: stack.len(),
                sharing,
            };
            visit(Event::Enter(&node))?;
            if matches!(sharing, Sharing::Again(_)) || datum.children().is_empty() {
                visit(Event::Leave(&node))?;
            } else {
                stack.push((node, datum.children(), 0));
            }
        }
        let Some((container, children, index)) = stack.last_mut() else {
            return Ok(());
        };
        next = children.next().map(|child| {
            (
                child,
                part_of(container.datum, *index, Items::is_empty(children)),
            )
        });
        *index += 1;
        if next.is_none() {
            visit(Event::Leave(container))?;
            stack.pop();
        }
    }
}

/// The name of a datum's kind, as the formats show it.
pub fn kind_name(value: &Value<'_>) -> &'static str {
    match value {
        Value::List(_) => "list",
        Value::Symbol(_) => "symbol",
        Value::Keyword(_) => "keyword",
        Value::String(_) => "string",
        Value::Boolean(_) => "boolean",
        Value::Char(_) => "char",
        Value::Integer(_) | Value::BigInteger(_) => "integer",
        Value::Ratio(..) => "ratio",
        Value::Float(_) => "float",
        Value::Single(_) => "single",
        Value::Extflonum(_) => "extflonum",
        Value::Complex(..) => "complex",
        Value::Vector(_) => "vector",
        Value::Uniform(_) => "uniform",
        Value::Box(_) => "box",
        Value::Table(_) => "table",
        Value::Prefab(_) => "prefab",
        Value::Regexp(_) => "regexp",
        Value::Pregexp(_) => "pregexp",
        Value::Eof => "eof",
        Value::Nil => "nil",
        Value::Constant(_) => "constant",
        Value::Uninterned(_) => "uninterned",
        Value::Array(_) => "array",
        Value::ModifiedChar(..) => "modified-char",
        _ => "other",
    }
}

pub fn is_container(value: &Value<'_>) -> bool {
    matches!(
        value,
        Value::List(_)
            | Value::Vector(_)
            | Value::Box(_)
            | Value::Table(_)
            | Value::Prefab(_)
            | Value::Array(_)
    )
}
