//! What a text's directives and its first forms say.

use arrayvec::ArrayVec;

use super::Confidence::{self, Declared, Hinted, Implied, Standard};
use super::clue::*;
use crate::scan::{RoughLexer, RoughToken};
use crate::span::Span;
use crate::syntax::{Dialect, Mode, Syntax};

/// After this many forms of a program that is written to a standard, no more are looked at.
const STANDARD_FORMS: usize = 4;
/// What comes after this many forms is only a hint, as it may be left over from a port.
const FIRST_FORMS: usize = 16;
/// Lists deeper than this are only counted.
const DEEPEST: usize = 8;

const DIRECTIVES: &Words = &[
    (
        RACKET,
        "#lang #reader #reader* #!racket* #!scheme* #!typed/* #!scribble/*",
    ),
    (CHEZ, "#!chezscheme"),
    (R6RS, "#!r6rs"),
    (R7RS, "#!r7rs"),
    (GUILE, "#!curly-infix*"),
    (
        SAGITTARIUS,
        "#!read-macro=* #!reader=* #!compatible #!core #!nounbound #!deprecated",
    ),
    (GAUCHE, "#!gauche-legacy #!c-expr"),
    (GERBIL, "package: prelude: namespace:"),
];

/// Atoms that tell wherever they stand.
const ATOMS: &Words = &[
    (CHICKEN, "##sys#* ##core#* ##compiler#*"),
    (BIGLOO, "#unspecified"),
    (KAWA, "#!null #!native #!abstract"),
    (S7, "#<unspecified> #<undefined> #<eof> #_* *s7*"),
];

/// The operators of top-level forms.
const OPERATORS: &Words = &[
    (GUIX, "use-package-modules use-service-modules"),
    (
        GUILE,
        "use-modules define-public add-to-load-path load-from-path",
    ),
    (CHICKEN, "require-library import-for-syntax foreign-declare"),
    (GAMBIT, "##* c-declare c-define-type c-define c-initialize"),
    (
        CHEZ,
        "load-shared-object library-directories source-directories",
    ),
    (RACKET, "#%require #%provide"),
    (GAUCHE, "select-module define-gauche-package"),
    (
        KAWA,
        "module-name module-export module-static define-simple-class",
    ),
];

const TYPICAL_OPERATORS: &Words = &[
    (CHICKEN, "use require-extension"),
    (MIT, "load-option define-integrable"),
];

/// The first part of a library's name.
const LIBRARIES: &Words = &[
    (CHICKEN, "chicken chicken.*"),
    (CHEZ, "chezscheme"),
    (GUIX, "guix"),
    (GUILE, "guile ice-9 oop"),
    (GAMBIT, "gambit"),
    (MIT, "mit"),
    (GAUCHE, "gauche gauche.*"),
    (GERBIL, ":std/* :gerbil/*"),
    (KAWA, "kawa"),
    (SAGITTARIUS, "sagittarius"),
    (STKLOS, "stklos"),
    (BIGLOO, "bigloo"),
];

const DECLARATIONS: &Words = &[
    (
        CHICKEN,
        "unit uses hide disable-interrupts foreign-declare emit-import-library bound-to-procedure",
    ),
    (
        GAMBIT,
        "mostly-fixnum mostly-flonum inlining-limit proper-tail-calls run-time-bindings",
    ),
    (
        MIT,
        "usual-integrations integrate-operator integrate-external",
    ),
];

const RACKET_MODULES: &Words = &[(
    RACKET,
    "racket racket/* mzscheme scheme/* typed/* #%kernel setup/infotab",
)];

/// An open list.
#[derive(Clone, Copy)]
struct Open<'t> {
    /// Its first item, if that is an atom.
    head: &'t [u8],
    /// How many items have begun.
    items: usize,
    /// Its second item is an atom.
    is_named: bool,
}

/// Whether the latest item of `list` is the library of an `only`, a `prefix` or the like.
fn wraps_library(list: &Open<'_>) -> bool {
    list.items == 2
        && matches!(
            list.head,
            b"only" | b"except" | b"prefix" | b"rename" | b"for"
        )
}

/// What an atom says, given the lists that are open around it from its top-level form in.
fn judge(atom: &[u8], lists: &[Open<'_>]) -> Option<(System, Confidence, &'static str)> {
    let implied = |system: Option<System>, how| Some((system?, Implied, how));
    let form = lists.first()?;
    let inner = lists.last()?;
    let is_head = inner.items == 1;
    let is_wrapped = wraps_library(inner);
    match (form.head, lists.len(), form.items) {
        (_, 1, 1) => implied(look_up(OPERATORS, atom), "it calls").or_else(|| match atom {
            b"define-library" => Some((R7RS, Standard, "it has")),
            b"library" => Some((R6RS, Standard, "it has")),
            _ => Some((look_up(TYPICAL_OPERATORS, atom)?, Hinted, "it calls")),
        }),
        (b"define-module" | b"use-modules", ..) if is_head && matches!(atom, b"guix" | b"gnu") => {
            implied(Some(GUIX), "it uses")
        }
        (b"define-module", 2, 2) => {
            implied(Some(GUILE), "its `define-module` names a list that starts")
        }
        (b"define-module", 1, 2) => implied(Some(GAUCHE), "its `define-module` names the symbol"),
        (b"use", 1, _) => implied(
            atom.contains(&b'.')
                .then_some(GAUCHE)
                .filter(|_| !atom.starts_with(b"chicken")),
            "it uses",
        ),
        (b"import", depth, _) if is_head || is_wrapped || depth == 1 => {
            implied(look_up(LIBRARIES, atom), "it imports").or(match atom {
                b"scheme" if is_head => Some((R7RS, Standard, "it imports")),
                b"scheme" => Some((CHICKEN, Hinted, "it imports")),
                b"rnrs" => Some((R6RS, Standard, "it imports")),
                _ => None,
            })
        }
        (b"declare", 2, _) if is_head => {
            implied(look_up(DECLARATIONS, atom), "it declares").or(matches!(
                atom,
                b"standard-bindings" | b"extended-bindings"
            )
            .then_some((GAMBIT, Hinted, "it declares")))
        }
        (b"module", 1, 3) | (b"require", 1, _) if look_up(RACKET_MODULES, atom).is_some() => {
            implied(Some(RACKET), "it uses")
        }
        (b"module", 2, 3)
            if form.is_named
                && is_head
                && matches!(
                    atom,
                    b"main"
                        | b"import"
                        | b"export"
                        | b"library"
                        | b"include"
                        | b"extern"
                        | b"static"
                ) =>
        {
            Some((BIGLOO, Hinted, "its module has the clause"))
        }
        (b"provide" | b"require", 1, _) if atom.ends_with(b".scm") => {
            Some((S7, Hinted, "it names the feature"))
        }
        _ => None,
    }
}

fn rank(clue: &Clue) -> (u8, bool) {
    let strength = [Standard, Hinted, Implied, Declared]
        .iter()
        .position(|&level| level == clue.confidence);
    // CHICKEN takes the declarations of MIT Scheme too.
    (
        strength.map_or(0, |strength| strength as u8) * 2 + u8::from(clue.system != MIT),
        clue.system.has_gexps,
    )
}

pub(super) struct Findings {
    pub clue: Option<Clue>,
    /// Whether a top-level datum is known to have ended.
    pub has_datum: bool,
}

/// Looks from `from` on, through at most `most_forms` top-level forms.
pub(super) fn search(text: &[u8], from: usize, most_forms: usize) -> Findings {
    // Guile has the fewest ways to quote, so a mark that is ordinary elsewhere hides nothing.
    let mode = Mode::new(Syntax::of(Dialect::Guile));
    let mut lists = ArrayVec::<Open<'_>, DEEPEST>::new();
    let mut depth = 0usize;
    let mut forms = 0;
    let mut best = None::<Clue>;
    let mut previous = (RoughToken::String, Span::default());
    let mut ignored_from = None;
    for (piece, span) in (RoughLexer {
        text,
        at: from,
        mode: &mode,
    }) {
        let atom = &text[span.start..span.end];
        let before = core::mem::replace(&mut previous, (piece, span));
        let is_glued = before.0 == RoughToken::Atom && before.1.end == span.start;
        let is_known = lists.len() == depth;
        if let Some(list) = lists
            .last_mut()
            .filter(|_| is_known && !is_glued && !matches!(piece, RoughToken::Close(_)))
        {
            list.items += 1;
            list.is_named |= list.items == 2 && piece == RoughToken::Atom;
            list.head = if list.items == 1 && piece == RoughToken::Atom {
                atom
            } else {
                list.head
            };
        }
        let mut found = None;
        match piece {
            RoughToken::Open(_) => {
                // What is quoted or commented out says nothing.
                ignored_from = ignored_from.or(is_glued.then_some(depth));
                depth += 1;
                let _ = lists.try_push(Open {
                    head: b"",
                    items: 0,
                    is_named: false,
                });
            }
            RoughToken::Close(_) => {
                if let [
                    outer @ ..,
                    Open {
                        head: b"scheme",
                        items: 1,
                        ..
                    },
                ] = &lists[..]
                    && outer
                        .iter()
                        .rfind(|list| !wraps_library(list))
                        .is_some_and(|list| list.head == b"import")
                    && ignored_from.is_none()
                {
                    found = Some((CHEZ, Implied, "it imports the library"));
                }
                depth = depth.saturating_sub(1);
                lists.truncate(depth);
                ignored_from = ignored_from.filter(|&from| from < depth);
            }
            RoughToken::Atom if ignored_from.is_some() => {}
            // What is written for one implementation among several says nothing either.
            RoughToken::Atom if atom == b"cond-expand" && depth > 0 => {
                ignored_from = Some(depth - 1)
            }
            RoughToken::Atom if depth == 0 => {
                found = look_up(DIRECTIVES, atom).map(|system| (system, Declared, "it has"))
            }
            RoughToken::Atom => {
                let is_wrapper = |list: &&Open<'_>| {
                    matches!(list.head, b"library" | b"define-library")
                        || list.head == b"module" && list.items > 2 + usize::from(list.is_named)
                };
                let wrappers = lists[..lists.len() - 1]
                    .iter()
                    .take_while(is_wrapper)
                    .count();
                found = is_known.then(|| judge(atom, &lists[wrappers..])).flatten();
                if found.is_none() && matches!(atom[0], b'#' | b'*') {
                    found = look_up(ATOMS, atom).map(|system| (system, Implied, "it has"));
                }
            }
            _ => {}
        }
        if let Some((mut system, confidence, how)) = found {
            // `##` starts CHICKEN's own names as well as Gambit's.
            system = if system == GAMBIT {
                look_up(ATOMS, atom).unwrap_or(GAMBIT)
            } else {
                system
            };
            let confidence = if confidence == Implied && forms > FIRST_FORMS {
                Hinted
            } else {
                confidence
            };
            let clue = Clue {
                system,
                confidence,
                how,
                span: Some(if piece == RoughToken::Atom {
                    span
                } else {
                    before.1
                }),
            };
            best = Some(
                best.filter(|best| rank(best) >= rank(&clue))
                    .unwrap_or(clue),
            );
        }
        let is_prefix = piece == RoughToken::Atom
            && matches!(atom, [b'\'' | b'`' | b',', ..] | [b'#', b'!' | b';', ..]);
        let is_whole = span.end < text.len() || matches!(piece, RoughToken::Close(_));
        let opens =
            matches!(text.get(span.end), Some(b'(' | b'[' | b'"')) && piece == RoughToken::Atom;
        forms += usize::from(depth == 0 && !is_prefix && is_whole && !opens);
        let is_settled = best.is_some_and(|best| match best.confidence {
            Declared => is_whole,
            Implied => depth == 0,
            _ => best.confidence == Standard && forms >= STANDARD_FORMS,
        });
        if is_settled || forms >= most_forms || depth == 0 && atom == b"#!eof" {
            return Findings {
                clue: best,
                has_datum: true,
            };
        }
    }
    Findings {
        clue: best,
        has_datum: forms > 0,
    }
}
