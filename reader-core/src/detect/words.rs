//! The words in a program that point to one Scheme.

use super::clue::*;

/// Atoms that name a dialect when they stand at the top level.
pub(super) const DIRECTIVES: &Words = &[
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

/// Atoms that point to one Scheme wherever they stand.
pub(super) const ATOMS: &Words = &[
    (CHICKEN, "##sys#* ##core#* ##compiler#*"),
    (BIGLOO, "#unspecified"),
    (KAWA, "#!null #!native #!abstract"),
    (S7, "*s7* *#readers*"),
];

/// Atoms that are usual in one Scheme. Others print them, or could have them as names.
pub(super) const TYPICAL_ATOMS: &Words = &[
    (S7, "#<unspecified> #<undefined> #<eof> #_*"),
    (GAUCHE, "#?=* #/*"),
];

/// The Scheme that an operator points to, wherever its form stands. This is asked of every list, so it is no table.
pub(super) fn owner_of_inner_operator(name: &[u8]) -> Option<System> {
    match name {
        b"inlet" | b"sublet" | b"varlet" | b"openlet" | b"curlet" | b"rootlet" | b"funclet"
        | b"with-let" | b"define-bacro" | b"define-expansion" | b"reader-cond"
        | b"float-vector" | b"make-float-vector" => Some(S7),
        _ if name.starts_with(b"gimp-") || name.starts_with(b"script-fu-") => Some(TINYSCHEME),
        _ => None,
    }
}

/// The operators of top-level forms.
pub(super) const OPERATORS: &Words = &[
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

/// Operators that are usual in one Scheme, but occur in others.
pub(super) const TYPICAL_OPERATORS: &Words = &[
    (CHICKEN, "use require-extension"),
    (MIT, "load-option define-integrable"),
];

/// The first part of a library's name.
pub(super) const LIBRARIES: &Words = &[
    (CHICKEN, "chicken chicken.*"),
    (CHEZ, "chezscheme"),
    (GUIX, "guix"),
    (GUILE, "guile ice-9 oop"),
    (GAMBIT, "gambit"),
    (MIT, "mit"),
    (GAUCHE, "gauche gauche.*"),
    (CHIBI, "chibi"),
    (GERBIL, ":std/* :gerbil/*"),
    (KAWA, "kawa"),
    (SAGITTARIUS, "sagittarius"),
    (STKLOS, "stklos"),
    (BIGLOO, "bigloo"),
];

/// The clauses of a `declare` form.
pub(super) const DECLARATIONS: &Words = &[
    (
        CHICKEN,
        "unit uses hide disable-interrupts foreign-declare emit-import-library bound-to-procedure",
    ),
    (
        GAMBIT,
        "mostly-fixnum mostly-flonum inlining-limit proper-tail-calls run-time-bindings",
    ),
    (MIT, "integrate-operator integrate-external"),
];

/// The names of Racket's modules.
pub(super) const RACKET_MODULES: &Words = &[(
    RACKET,
    "racket racket/* mzscheme scheme/* typed/* #%kernel setup/infotab",
)];
