//! Scribble's @-syntax: `@command[datum …]{text …}`.

mod body;
mod comment;
mod form;
mod layout;
mod markers;

use alloc::vec::Vec;
pub(super) use comment::comment_reader;
pub(super) use form::read_until;

use form::{AtSyntax, Forms};

use super::module;
use crate::message::Message;
use crate::{Feature, Macro, Nested, Outcome, Readtable, TokenKind};

/// `base`, with `@` starting Scribble's forms, as under `#lang at-exp`.
pub fn at_readtable(base: &Readtable) -> Readtable {
    at_readtable_with(base, '@')
}

/// As [`at_readtable`], with another command character, such as Pollen's `◊`.
pub fn at_readtable_with(base: &Readtable, command: char) -> Readtable {
    base.with_non_terminating(command, AtSyntax::over(base, command).into_macro())
}

/// Pollen's command character.
pub(super) const LOZENGE: char = '◊';

/// `#lang at-exp LANGUAGE`, or the like with another command character.
pub(super) fn at_exp(command: char) -> Macro {
    Macro::new(async move |port| {
        port.skip_while(|c| matches!(c, ' ' | '\t')).await;
        port.mark(TokenKind::Blank);
        port.read_language(
            port.start(),
            &Nested::new().readtable(at_readtable_with(port.readtable(), command)),
        )
        .await
    })
}

/// The reader of a module in `language` whose S-expressions have @-forms among them.
pub(super) fn at_module(language: Message) -> Macro {
    Macro::new(async move |port| {
        let nested = Nested::new().readtable(at_readtable(port.readtable()));
        let path = module::language_path(port, &language)?;
        module::read_body(port, path, port.buffer(), &nested).await
    })
}

/// `#reader scribble/reader DATUM`
pub(super) fn expression_reader() -> Macro {
    Macro::new(async |port| {
        form::read_one(
            port,
            &Nested::new().readtable(at_readtable(port.readtable())),
        )
        .await
    })
}

/// A language whose whole file is the text of a body.
pub(super) fn document_language(name: &str) -> Option<Macro> {
    if matches!(
        name,
        "pollen" | "pollen/pre" | "pollen/markup" | "pollen/markdown" | "pollen/ptree"
    ) {
        return Some(document(name.into(), 0, LOZENGE));
    }
    let style = name.strip_prefix("scribble/")?;
    // What the module's body starts with: nothing, `doc`, or `doc values ()`.
    let (language, preamble) = match style {
        "doc" => ("scribble/doclang".into(), 3),
        "base" => (message!("{name}/lang"), 3),
        "manual" | "acmart" | "book" | "elsarticle" | "jfp" | "lncs" | "report" | "sigplan" => {
            (message!("{name}/lang"), 1)
        }
        "text" | "html" => (message!("{name}/lang"), 0),
        "lp" => ("scribble/lp/lang/lang".into(), 0),
        "lp2" => ("scribble/lp/lang/lang2".into(), 0),
        _ => return None,
    };
    Some(document(language, preamble, '@'))
}

/// The reader of a module in `language` whose forms are a body's text, after `preamble` fixed ones.
pub(super) fn document(language: Message, preamble: usize, command: char) -> Macro {
    let document = Macro::new(async move |port| {
        let build = port.build();
        let syntax = AtSyntax::over(port.readtable(), command);
        let mut items = port.buffer();
        body::read(
            port,
            Forms {
                syntax: &syntax,
                action: &syntax.clone().into_macro(),
            },
            None,
            false,
            &mut items,
        )
        .await?;
        if port.has(Feature::ModuleForms) {
            port.continue_with_datums(&items)?;
            return Ok(Outcome::Splice(Vec::new()));
        }
        let start = [
            build.symbol("doc")?,
            build.symbol("values")?,
            build.list([])?,
        ];
        for &form in start[..preamble].iter().rev() {
            items.try_insert(0, port.locate_made(form, port.span())?)?;
        }
        module::wrap(port, module::language_path(port, &language)?, items)
    });
    Macro::new(async move |port| {
        let nested = Nested::new().readtable(at_readtable_with(port.readtable(), command));
        port.call(
            &document,
            port.start(),
            port.argument(),
            &nested.feature(Feature::AcceptLang, false),
        )
        .await
    })
}
