//! The readers that are built in, by module path: those of Racket's distribution, and of some common packages.

use super::{module, scribble, teaching, typed};
use crate::error::AllocFailure;
use crate::message::Message;
use crate::{Datum, Dialect, Error, ErrorKind, Feature, Found, Macro, Nested, Outcome};

/// S-expression languages whose module has the language's own name.
const SELF_NAMED: &str = "racket racket/base racket/gui racket/kernel racket/load scheme scheme/base scheme/gui \
    scheme/load mzscheme mred setup/infotab eopl lazy lazy/base swindle frtime/reactive typed-racket/minimal \
    slideshow slideshow/fullscreen slideshow/widescreen plai plai/collector plai/mutator plai/web \
    plai/gc2/collector plai/gc2/mutator deinprogramm/DMdA-beginner deinprogramm/DMdA-vanilla \
    deinprogramm/DMdA-assignments deinprogramm/DMdA-advanced \
    rosette rosette/safe sicp br br/quicklang plait plai-typed hackett turnstile";

/// S-expression languages whose module has another name.
const RENAMED: &[(&str, &str)] = &[
    ("info", "setup/infotab"),
    ("racket/signature", "racket/signature/lang"),
    ("racket/unit", "racket/unit/lang"),
    ("scheme/exists", "scheme/exists/lang"),
    ("scheme/private/provider", "scheme/private/provider/lang"),
    ("scheme/signature", "racket/signature/lang"),
    ("scheme/unit", "scheme/unit/lang"),
    ("datalog/sexp", "datalog/sexp/lang"),
    ("deinprogramm/DMdA", "deinprogramm/DMdA/private/primitives"),
    ("errortrace", "errortrace/lang/body"),
    ("frtime", "frtime/frtime-big"),
    ("frtime/opt", "frtime/opt/frtime-opt"),
    ("web-server", "web-server/lang"),
    ("web-server/base", "web-server/lang/base"),
    ("web-server/insta", "web-server/insta/insta"),
];

/// Languages whose text is not S-expressions, and neither is that of any language under them.
const OTHER_SYNTAXES: &str = "rhombus shrubbery brag ragg sweet-exp datalog racklog algol60 honu 2d pyret profj \
    dssl2 rash linea riposte lindenmayer punct markdown lua python";

/// Modules that provide Racket's own `read`, and so can follow `#reader`.
const PROVIDING_READ: &str =
    "racket racket/base racket/gui racket/kernel scheme scheme/base scheme/gui mzscheme";

const TYPED: &str =
    "typed/racket typed/racket/base typed/racket/gui typed/scheme typed/scheme/base typed-scheme";
const TYPED_VARIANTS: [&str; 4] = ["/no-check", "/deep", "/shallow", "/optional"];

/// The reader for a module path, in any of the ways that the path can be written.
pub(super) fn reader(path: Datum<'_>) -> Result<Option<Macro>, AllocFailure> {
    let parts = path.elements()?.filter(|parts| parts.len() <= 8);
    Ok(path
        .as_symbol()
        .map(Message::from)
        .or_else(|| collection_path(&parts?))
        .and_then(|name| named_reader(&name)))
}

fn named_reader(name: &str) -> Option<Macro> {
    match name {
        _ if !cfg!(feature = "languages") => Some(left_out()),
        _ if PROVIDING_READ.split(' ').any(|known| known == name) => Some(plain_reader()),
        "scribble/reader" => Some(scribble::expression_reader()),
        "scribble/comment-reader" => Some(scribble::comment_reader()),
        "wxme/read" => Some(refusal(
            "this is DrRacket's binary WXME format; save the file as text, with File > Save Other"
                .into(),
        )),
        _ => teaching::header_reader(name).or_else(|| language(name.strip_suffix("/lang/reader")?)),
    }
}

/// The reader for any language in a build without them.
pub(super) fn left_out() -> Macro {
    refusal(Error::left_out("languages").message().into())
}

/// A reader that reads the next datum as a top-level one.
fn plain_reader() -> Macro {
    Macro::new(
        async |port| match port.read_with(&Nested::new().own_labels()).await? {
            Found::Datum(datum) => Ok(Outcome::Datum(datum)),
            // Racket's `read` gives the end of the input, which the outer read then finds for itself.
            _ => Ok(Outcome::Comment),
        },
    )
}

/// A reader that gives one error for the whole of the rest of the input.
fn refusal(message: Message) -> Macro {
    Macro::new(async move |port| {
        port.env.input.has_ended.set(true);
        Err(Error::of(ErrorKind::Unsupported, message).at(port.span()))
    })
}

/// `a/b` for `(lib "a/b.rkt")` and `(lib "b.ss" "a")`; `(submod a reader)` is `a/lang/reader`.
fn collection_path(parts: &[Datum<'_>]) -> Option<Message> {
    match (parts.first()?.as_symbol()?, &parts[1..]) {
        ("submod", [base, name]) if name.as_symbol()? == "reader" => {
            Some(message!("{}/lang/reader", base.as_symbol()?))
        }
        ("lib", [file, folders @ ..]) => {
            let folder = folders.iter().try_fold(Message::default(), |path, piece| {
                Some(message!("{path}{}/", piece.as_str()?))
            })?;
            Some(message!(
                "{folder}{}",
                file.as_str()?
                    .trim_end_matches(".rkt")
                    .trim_end_matches(".ss")
            ))
        }
        _ => None,
    }
}

fn language(name: &str) -> Option<Macro> {
    let is_in = |names: &str, name| names.split(' ').any(|known| known == name);
    let plain = |module: &str, nested| Some(module::reader(module, nested));
    let without = |features: &[Feature]| {
        features
            .iter()
            .fold(Nested::new(), |nested, &off| nested.feature(off, false))
    };
    if is_in(SELF_NAMED, name) {
        return plain(name, Nested::new());
    } else if let Some((_, module)) = RENAMED.iter().find(|(known, _)| *known == name) {
        return plain(module, Nested::new());
    } else if is_in(
        TYPED,
        TYPED_VARIANTS
            .iter()
            .find_map(|variant| name.strip_suffix(variant))
            .unwrap_or(name),
    ) {
        return Some(typed::reader(name));
    }
    match name {
        "s-exp" => Some(Macro::new(async |port| {
            let language = module::read_path(port, "`#lang s-exp`").await?;
            module::read_body(port, language, port.buffer(), &Nested::new()).await
        })),
        "reader" => Some(Macro::new(async |port| {
            super::read_through_path(port, port.start(), "`#lang reader`").await
        })),
        "at-exp" => Some(scribble::at_exp('@')),
        "pollen/mode" => Some(scribble::at_exp(scribble::LOZENGE)),
        _ if is_in(OTHER_SYNTAXES, name.split('/').next().unwrap_or(name)) => Some(refusal(
            message!("`#lang {name}` has a syntax of its own, which is not read"),
        )),
        "r6rs" => plain(name, Nested::new().dialect(Dialect::R6rs)),
        "r7rs" => {
            // The package adds the report's strings, characters and bytevectors to Racket's own syntax.
            let r7rs = Nested::new().dialect(Dialect::R7rs);
            plain(
                name,
                r7rs.feature(Feature::HashKeywords, true)
                    .feature(Feature::SyntaxQuotes, true),
            )
        }
        "planet" => Some(Macro::new(async |port| {
            // The package's own reader cannot be run, so its syntax is assumed, as an unknown language's is.
            let package = module::read_path(port, "`#lang planet`").await?;
            let name = message!("planet {}", package.excerpt());
            let span = port.span();
            if port.has(Feature::StrictLang) {
                return Err(Error::of(
                    ErrorKind::UnknownModule,
                    message!("unknown language `{name}`"),
                )
                .at(span));
            }
            port.note_language(&name, span, true)?;
            let planet = module::language_path(port, "planet")?;
            let path = port.locate_made(port.build().list([planet, package])?, span)?;
            module::read_body(port, path, port.buffer(), &Nested::new()).await
        })),
        "r5rs" => {
            use Feature::{AcceptInfixDot, CaseSensitive, CurlyBraceAsParen, SquareBracketAsParen};
            plain(
                name,
                without(&[
                    CaseSensitive,
                    AcceptInfixDot,
                    SquareBracketAsParen,
                    CurlyBraceAsParen,
                ]),
            )
        }
        "deinprogramm/sdp" => plain(
            "deinprogramm/sdp/vanilla",
            without(&[Feature::DecimalAsInexact]),
        ),
        "deinprogramm/sdp/beginner" | "deinprogramm/sdp/vanilla" | "deinprogramm/sdp/advanced" => {
            plain(name, without(&[Feature::DecimalAsInexact]))
        }
        _ => teaching::language(name).or_else(|| scribble::document_language(name)),
    }
}
