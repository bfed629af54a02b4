//! `--format dot`: each container is a row of cells, with atoms in place and arrows to the rest.

use std::io::{self, Write};

use reader_core::{Datum, Value};

use super::{Event, Sharing, is_container, kind_name, walk};
use crate::terminal::printable;

/// Characters of an atom that a cell shows.
const LONGEST_TEXT: usize = 200;

#[derive(Default)]
pub struct Dot {
    nodes: usize,
}

/// Whether a datum is drawn as a node of its own.
fn stands_alone(datum: Datum<'_>) -> bool {
    !datum.children().is_empty() || datum.shared_index().is_some()
}

/// An atom as text for an HTML label, in which Graphviz would also expand `\N` and the like.
fn cell_text(datum: Datum<'_>) -> String {
    let text = datum.to_string();
    let cut = text
        .char_indices()
        .nth(LONGEST_TEXT)
        .map(|(at, _)| format!("{}…", &text[..at]));
    let text =
        printable(cut.as_ref().unwrap_or(&text)).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(']', "&#93;")
        .replace('\\', "\\\\")
}

impl Dot {
    pub const OPENING: &str =
        "digraph datums {\n  node [shape=plain fontname=monospace]\n  edge [arrowsize=0.7]\n";

    pub fn write(&mut self, root: Datum<'_>, out: &mut impl Write) -> io::Result<()> {
        // The node of each shared datum by id, and each open node with the number of its cells passed.
        let mut shared = Vec::new();
        let mut open = Vec::<(usize, usize)>::new();
        walk(root, |event| {
            let node = match event {
                Event::Enter(node) => node,
                Event::Leave(node) => {
                    open.truncate(node.depth);
                    return Ok(());
                }
            };
            let slot = open
                .last_mut()
                .map(|(parent, cells)| (*parent, std::mem::replace(cells, *cells + 1)));
            let number = match node.sharing {
                Sharing::Again(id) => shared[id],
                _ if slot.is_some() && !stands_alone(node.datum) => return Ok(()),
                sharing => {
                    shared.extend((sharing != Sharing::None).then_some(self.nodes));
                    open.push((self.nodes, 0));
                    write_node(self.nodes, node.datum, sharing != Sharing::None, out)?;
                    self.nodes += 1;
                    self.nodes - 1
                }
            };
            slot.map_or(Ok(()), |(parent, cell)| {
                writeln!(out, "  n{parent}:c{cell}:s -> n{number}:head")
            })
        })
    }
}

fn write_node(
    number: usize,
    datum: Datum<'_>,
    is_shared: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let value = datum.value();
    let name = if let Value::Table(table) = &value {
        table.equality().name()
    } else {
        kind_name(&value)
    };
    let fill = if is_shared { "gold" } else { "gray90" };
    write!(
        out,
        "  n{number} [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" cellpadding=\"4\">"
    )?;
    write!(out, "<tr><td port=\"head\" bgcolor=\"{fill}\">{name}</td>")?;
    if !is_container(&value) {
        write!(out, "<td>{}</td>", cell_text(datum))?;
    }
    let tail = matches!(&value, Value::List(list) if list.tail().is_some())
        .then(|| datum.children().len() - 1);
    for (index, child) in datum.children().enumerate() {
        let dot = if tail == Some(index) { ". " } else { "" };
        let text = if stands_alone(child) {
            "•".into()
        } else {
            cell_text(child)
        };
        write!(out, "<td port=\"c{index}\">{dot}{text}</td>")?;
    }
    writeln!(out, "</tr></table>>]")
}
