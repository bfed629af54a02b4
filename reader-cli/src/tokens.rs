//! `reader-cli dump --format tokens`: a JSON object for each token. The schema is in `docs/formats.md`.

use std::io::{self, Read, Write};
use std::path::Path;

use reader_core::{Arena, Feature, Reader, SourceMap, Span, Token, TokenKind};

use crate::args::DumpArgs;
use crate::diagnostic::Diagnostic;
use crate::format::json;
use crate::neighbours::Neighbours;
use crate::open::open;
use crate::status::Status;

/// Writes the fields that every token has, and leaves the object open.
fn write_start(
    kind: TokenKind,
    span: Span,
    map: &SourceMap,
    out: &mut impl Write,
) -> io::Result<()> {
    let start = map.place(span.start);
    write!(
        out,
        r#"{{"kind":"{}","start":{},"end":{},"line":{},"column":{},"utf16_column":{}"#,
        kind.name(),
        start.offset,
        map.file_offset(span.end),
        start.line,
        start.column,
        start.utf16_column,
    )
}

fn write_token(
    token: Token<'_>,
    map: &SourceMap,
    reader: &Reader<'_>,
    out: &mut impl Write,
) -> io::Result<()> {
    write_start(token.kind, token.span, map, out)?;
    write!(out, r#","depth":{}"#, token.depth)?;
    if token.is_commented {
        out.write_all(br#","commented":true"#)?;
    }
    if let Some(datum) = token.datum {
        let mut text = Vec::new();
        json::write(datum, reader, &mut text)?;
        out.write_all(br#","datum":"#)?;
        out.write_all(text.trim_ascii_end())?;
    }
    out.write_all(b"}\n")
}

/// Prints the tokens of one input, and reports its errors. The `Err` is a failure to write.
pub fn dump(
    path: &Path,
    args: &DumpArgs,
    neighbours: &Neighbours,
    out: &mut impl Write,
) -> io::Result<Status> {
    let colour = args.reading.color;
    let mut file = Vec::new();
    let opened = open(path, &args.reading, neighbours).and_then(|mut source| {
        source.stream.read_to_end(&mut file)?;
        let map = SourceMap::new(&file, &source.options).map_err(io::Error::other)?;
        Ok((source, map))
    });
    let (source, map) = match opened {
        Ok(opened) => opened,
        Err(error) => {
            Diagnostic::of_io(path, &error).report(colour, out)?;
            return Ok(Status::Trouble);
        }
    };
    if let Some(remark) = &source.remark {
        remark.report(colour, out)?;
    }
    let mut reader = Reader::new(&file, &source.options.feature(Feature::Recover, true));
    reader.sum_fill_across_resets();
    reader.record_tokens().map_err(io::Error::other)?;
    let mut arena = Arena::new();
    let mut status = Status::Success;
    let mut covered = 0;
    loop {
        arena.reset();
        let outcome = reader.read(&arena);
        for token in reader.tokens(&arena) {
            write_token(token, &map, &reader, out)?;
            covered = token.span.end;
        }
        reader.clear_tokens();
        for error in reader.take_errors().iter().chain(outcome.as_ref().err()) {
            status = Status::ReadError;
            Diagnostic::of_error(path, error, &reader).report(colour, out)?;
        }
        if !matches!(outcome, Ok(Some(_))) {
            break;
        }
    }
    // A file that is not text has no tokens of its own, and a read that ran out of memory may lack some.
    if map.file_offset(covered) < file.len() {
        write_start(TokenKind::Error, Span::new(covered, usize::MAX), &map, out)?;
        out.write_all(b",\"depth\":0}\n")?;
    }
    Ok(status)
}
