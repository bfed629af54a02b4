//! The committed header is what cbindgen writes, and its numbers are the core's.

use std::path::Path;

use reader_core::{CommentKind, Confidence, Dialect, Element, Equality, ErrorKind, Feature, Limit};

const HEADER: &str = include_str!("../../include/reader.h");

#[test]
fn the_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let config = cbindgen::Config::from_file(root.join("reader-ffi/cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("reader-ffi/src/lib.rs"))
        .generate();
    let mut generated = Vec::new();
    bindings.unwrap().write(&mut generated);
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(root.join("include/reader.h"), &generated).unwrap();
    }
    let committed = std::fs::read(root.join("include/reader.h")).unwrap();
    assert!(
        generated == committed,
        "run `UPDATE_HEADER=1 cargo test the_header_is_current`"
    );
}

#[test]
fn the_header_numbers_each_enum_as_the_core_does() {
    fn check<T: Copy>(prefix: &str, all: &[T], name: fn(T) -> &'static str) {
        let expected: Vec<_> = (all.iter().enumerate())
            .map(|(number, &variant)| {
                format!(
                    "{prefix}{} = {number},",
                    name(variant).to_uppercase().replace('-', "_")
                )
            })
            .collect();
        let found: Vec<_> = HEADER
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with(prefix))
            .collect();
        assert_eq!(found, expected);
    }
    check("READER_DIALECT_", Dialect::ALL, Dialect::name);
    check("READER_FEATURE_", Feature::ALL, Feature::name);
    check(
        "READER_TOKEN_",
        reader_core::TokenKind::ALL,
        reader_core::TokenKind::name,
    );
    check(
        "READER_LANGUAGE_",
        reader_core::LanguageSyntax::ALL,
        reader_core::LanguageSyntax::name,
    );
    check("READER_LIMIT_", Limit::ALL, Limit::name);
    check("READER_ERROR_", ErrorKind::ALL, ErrorKind::name);
    check("READER_ELEMENT_", Element::ALL, Element::name);
    check("READER_EQUALITY_", Equality::ALL, Equality::name);
    check("READER_CONFIDENCE_", Confidence::ALL, Confidence::name);
    check("READER_COMMENT_", CommentKind::ALL, CommentKind::name);
}

#[test]
fn the_header_has_the_crates_version() {
    for (part, number) in ["MAJOR", "MINOR", "PATCH"]
        .iter()
        .zip(env!("CARGO_PKG_VERSION").split('.'))
    {
        assert!(HEADER.contains(&format!("#define READER_VERSION_{part} {number}\n")));
    }
}
