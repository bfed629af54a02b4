//! Renames an identifier in a file, and keeps every other byte.
//!
//! Usage: `cargo run -p reader-core --example rename FILE OLD NEW [ENCODING]`. It prints the new file.

use std::error::Error;
use std::io::Write;

use reader_core::{Arena, Detection, Encoding, Feature, Options, Reader, SourceMap, TokenKind};

/// `text` in the encoding of the file.
fn encode(text: &str, encoding: Encoding) -> Result<Vec<u8>, Box<dyn Error>> {
    match encoding.name() {
        "UTF-8" => Ok(text.into()),
        "UTF-16LE" => Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        "UTF-16BE" => Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        "ISO-8859-1" => Ok(text.chars().map(u8::try_from).collect::<Result<_, _>>()?),
        other => Err(format!("this example cannot write {other}").into()),
    }
}

/// Gives `file` with each written use of the symbol `old` changed to `new`, which must need no quoting.
pub fn rename(
    file: &[u8],
    old: &str,
    new: &str,
    options: &Options,
) -> Result<Vec<u8>, Box<dyn Error>> {
    let map = SourceMap::new(file, options)?;
    let arena = Arena::new();
    let mut reader = Reader::new(file, &options.clone().feature(Feature::Recover, true));
    reader.record_tokens()?;
    while reader.read(&arena)?.is_some() {}

    let mut renamed = Vec::new();
    let mut copied_up_to = 0;
    for token in reader.tokens(&arena) {
        // A symbol that the reader made up, such as the `syntax` of `#'x`, has no token.
        let name = token.datum.and_then(|datum| datum.as_symbol());
        if token.kind != TokenKind::Symbol || name != Some(old) {
            continue;
        }
        // Any bars around the name stay. A name with an escape or a folded capital is replaced as a whole.
        let spelling = String::from_utf8_lossy(&map.text()[token.span.start..token.span.end]);
        let (start, end) = match spelling.find(old) {
            Some(at) => (token.span.start + at, token.span.start + at + old.len()),
            None => (token.span.start, token.span.end),
        };
        renamed.extend(&file[copied_up_to..map.file_offset(start)]);
        renamed.extend(encode(new, map.encoding())?);
        copied_up_to = map.file_offset(end);
    }
    renamed.extend(&file[copied_up_to..]);
    Ok(renamed)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [path, old, new, encoding @ ..] = &arguments[..] else {
        return Err("usage: rename FILE OLD NEW [ENCODING]".into());
    };
    let file = std::fs::read(path)?;
    let mut options = Detection::of(path, &file)?.options();
    if let Some(name) = encoding.first() {
        options = options.encoding(Encoding::from_name(name).ok_or("unknown encoding")?);
    }
    Ok(std::io::stdout().write_all(&rename(&file, old, new, &options)?)?)
}
