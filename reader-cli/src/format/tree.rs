//! `--format tree`: a line for each datum, with its kind, its value and where it starts.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use reader_core::{Comment, Datum, Reader, Span, Value};

use super::{Event, Node, Part, Sharing, is_container, kind_name, walk};
use crate::terminal::printable;

/// Deeper lines show their depth as a number, so that the output stays linear in the input.
const DEEPEST_INDENT: usize = 32;
const INDENT: [u8; 2 * DEEPEST_INDENT] = [b' '; 2 * DEEPEST_INDENT];

pub struct Tree {
    pub has_colour: bool,
}

impl Tree {
    fn style(&self, style: Style) -> Style {
        if self.has_colour { style } else { Style::new() }
    }

    pub fn write(
        &self,
        datum: Datum<'_>,
        reader: &Reader<'_>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        walk(datum, |event| match event {
            Event::Enter(node) => self.write_node(node, reader, out),
            Event::Leave(_) => Ok(()),
        })
    }

    fn write_node(
        &self,
        node: &Node<'_>,
        reader: &Reader<'_>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        out.write_all(&INDENT[..2 * node.depth.min(DEEPEST_INDENT)])?;
        if node.depth > DEEPEST_INDENT {
            write!(out, "[{}] ", node.depth)?;
        }
        let part = match node.part {
            Part::Tail => "tail: ",
            Part::Key(_) | Part::PrefabKey => "key: ",
            Part::Value => "value: ",
            Part::Field(name) => write!(out, "{name}").map(|()| ": ")?,
            Part::Root | Part::Item(_) => "",
        };
        let value = node.datum.value();
        let [kind, label] =
            [AnsiColor::Blue, AnsiColor::Magenta].map(|colour| self.style(colour.on_default()));
        write!(out, "{part}{kind}{}{kind:#}", kind_name(&value))?;
        match node.sharing {
            Sharing::None => {}
            Sharing::First(id) => write!(out, " {label}#{id}={label:#}")?,
            Sharing::Again(id) => write!(out, " {label}#{id}#{label:#}")?,
        }
        let colour = self.style(match value {
            Value::Symbol(_) | Value::Keyword(_) => Style::new().bold(),
            Value::String(_) | Value::Char(_) => AnsiColor::Green.on_default(),
            _ => AnsiColor::Yellow.on_default(),
        });
        match value {
            _ if matches!(node.sharing, Sharing::Again(_)) => {}
            Value::Table(table) => write!(out, " #{}", table.equality().name())?,
            _ if is_container(&value) => {}
            _ => write!(
                out,
                " {colour}{}{colour:#}",
                printable(&node.datum.to_string())
            )?,
        }
        self.end_line(node.datum.span(), reader, out)
    }

    fn end_line(
        &self,
        span: Option<Span>,
        reader: &Reader<'_>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let faint = self.style(Style::new().dimmed());
        match span.and_then(|span| reader.location(span.start)) {
            Some(start) => writeln!(out, "  {faint}{}:{}{faint:#}", start.line, start.column + 1),
            None => writeln!(out),
        }
    }

    pub fn write_comment(
        &self,
        comment: &Comment,
        text: &[u8],
        reader: &Reader<'_>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let kind = self.style(AnsiColor::Blue.on_default());
        write!(
            out,
            "{kind}comment{kind:#} {} {}",
            comment.kind.name(),
            printable(&String::from_utf8_lossy(text))
        )?;
        self.end_line(Some(comment.span), reader, out)
    }
}
