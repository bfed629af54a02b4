//! Highlights a file as HTML. Each token becomes a `span` whose class is its kind.
//!
//! Usage: `cargo run -p reader-core --example highlight FILE`. It prints the page.

use std::error::Error;
use std::fmt::Write;

use reader_core::{Arena, Detection, Feature, Options, Reader, TokenKind};

const STYLE: &str = ".comment, .datum-comment { color: gray } .string, .char, .text { color: green } \
    .number, .boolean, .literal { color: teal } .keyword, .prefix, .directive { color: purple } .error { background: pink }";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// The file as a `pre` element. Text that cannot be read is in it too.
pub fn highlight(file: &[u8], options: &Options) -> Result<String, Box<dyn Error>> {
    let arena = Arena::new();
    let mut reader = Reader::new(file, &options.clone().feature(Feature::Recover, true));
    reader.record_tokens()?;
    while reader.read(&arena)?.is_some() {}

    let mut html = String::from("<pre>");
    for token in reader.tokens(&arena) {
        let spelling = reader.text(token.span).unwrap_or_default();
        let text = escape(&String::from_utf8_lossy(spelling));
        let class = if token.is_commented {
            "comment"
        } else {
            token.kind.name()
        };
        match token.kind {
            TokenKind::Blank => html += &text,
            _ => write!(html, r#"<span class="{class}">{text}</span>"#)?,
        }
    }
    Ok(html + "</pre>")
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: highlight FILE")?;
    let file = std::fs::read(&path)?;
    let code = highlight(&file, &Detection::of(&path, &file)?.options())?;
    let title = escape(&path);
    println!(
        r#"<!doctype html><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>{code}"#
    );
    Ok(())
}
