//! Scribble's @-syntax: `@command[datum …]{text …}`.

mod body;
mod comment;
mod form;

pub(super) use comment::comment_reader;
use form::AtSyntax;
pub(super) use form::read_until;

use super::module;
use crate::{Feature, Macro, Nested, Outcome, Readtable};

/// `base`, with `@` starting Scribble's forms, as under `#lang at-exp`.
pub fn at_readtable(base: &Readtable) -> Readtable {
    AtSyntax::over(base).readtable(base)
}

/// `#lang at-exp LANGUAGE`
pub(super) fn at_exp() -> Macro {
    Macro::new(async |port| {
        port.skip_while(|c| matches!(c, ' ' | '\t')).await;
        port.read_language(port.start(), &Nested::new().readtable(at_readtable(port.readtable()))).await
    })
}

/// `#reader scribble/reader DATUM`
pub(super) fn expression_reader() -> Macro {
    Macro::new(async |port| {
        form::read_one(port, &Nested::new().readtable(at_readtable(port.readtable()))).await
    })
}

/// A language whose whole file is the text of a body.
pub(super) fn document_language(name: &str) -> Option<Macro> {
    let style = name.strip_prefix("scribble/")?;
    // What the module's body starts with: nothing, `doc`, or `doc values ()`.
    let (language, preamble) = match style {
        "doc" => ("scribble/doclang".into(), 3),
        "base" => (format!("{name}/lang"), 3),
        "manual" | "acmart" | "book" | "elsarticle" | "jfp" | "lncs" | "report" | "sigplan" => {
            (format!("{name}/lang"), 1)
        }
        "text" | "html" => (format!("{name}/lang"), 0),
        "lp" => ("scribble/lp/lang/lang".into(), 0),
        "lp2" => ("scribble/lp/lang/lang2".into(), 0),
        _ => return None,
    };
    let document = Macro::new(async move |port| {
        let items = body::read_document(port, &AtSyntax::over(port.readtable())).await?;
        if port.has(Feature::ModuleForms) {
            return Ok(Outcome::Splice(items));
        }
        let build = port.build();
        let start = [build.symbol("doc")?, build.symbol("values")?, build.list([])?];
        let mut forms = start[..preamble]
            .iter()
            .map(|&form| port.locate(form, port.span()))
            .collect::<Result<Vec<_>, _>>()?;
        forms.extend(items);
        module::wrap(port, module::language_path(port, &language)?, forms)
    });
    Some(Macro::new(async move |port| {
        let nested =
            Nested::new().readtable(at_readtable(port.readtable())).feature(Feature::AcceptLang, false);
        port.call(&document, port.start(), port.argument(), &nested).await
    }))
}
