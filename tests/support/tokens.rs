//! What must hold of the tokens of any input.

use reader_core::{Arena, Feature, Options, Progress, Reader, SourceMap, Span, TokenKind};

/// A token's kind, its span, its depth and whether it is commented out.
pub type Summary = (TokenKind, Span, usize, bool);

/// The tokens of `text`, which is fed `chunk_size` bytes at a time. Reading goes on after errors for as long as it can.
pub fn tokens_of(text: &[u8], options: &Options, chunk_size: usize) -> Vec<Summary> {
    let arena = Arena::new();
    let mut reader = Reader::incremental(options);
    reader.record_tokens().unwrap();
    let mut chunks = text.chunks(chunk_size);
    let mut is_stuck = false;
    loop {
        match reader.poll(&arena) {
            Ok(Progress::End) => break,
            Ok(Progress::NeedMore) => match chunks.next() {
                Some(chunk) => reader.feed(chunk).unwrap(),
                None => reader.finish().unwrap(),
            },
            // A limit may be reached again at the same place.
            Err(error) if error.kind() == reader_core::ErrorKind::Limit => {
                is_stuck = true;
                break;
            }
            _ => {}
        }
    }
    let mut tokens = Vec::from_iter(
        reader
            .tokens(&arena)
            .map(|token| (token.kind, token.span, token.depth, token.is_commented)),
    );
    // What has not been fed has no token, so it is added to the one for the rest of the input.
    let length = SourceMap::new(text, options).unwrap().text().len();
    if let Some((kind, span, ..)) = tokens.last_mut()
        && (is_stuck
            || *kind == TokenKind::Ignored
            || *kind == TokenKind::Error && chunks.next().is_some())
    {
        span.end = length;
    }
    tokens
}

/// Checks that the tokens cover each byte of the file exactly once, and gives them.
pub fn assert_tokens_cover(text: &[u8], options: &Options) -> Vec<Summary> {
    let shown = String::from_utf8_lossy(&text[..text.len().min(300)]);
    let tokens = tokens_of(text, options, usize::MAX);
    let map = SourceMap::new(text, options).unwrap();
    let mut covered = 0;
    for &(kind, span, ..) in &tokens {
        assert!(
            span.start == covered && span.end > covered,
            "{kind:?} at {span:?} in {shown:?}"
        );
        assert!(
            map.file_offset(span.start) <= map.file_offset(span.end),
            "{span:?} in {shown:?}"
        );
        covered = span.end;
    }
    assert_eq!(covered, map.text().len(), "{shown:?}");
    tokens
}

/// Checks the cover with recovery and without, and that feeding gives the same tokens.
pub fn assert_tokens_are_sound(text: &[u8], options: &Options, chunk_size: usize) {
    for recovers in [false, true] {
        let options = options.clone().feature(Feature::Recover, recovers);
        let whole = assert_tokens_cover(text, &options);
        let shown = String::from_utf8_lossy(text);
        assert_eq!(
            tokens_of(text, &options, chunk_size),
            whole,
            "fed: {shown:?}"
        );
    }
}
