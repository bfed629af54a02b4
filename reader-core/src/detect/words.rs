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
    (S7, "#<unspecified> #<undefined> #<eof> #_* *s7*"),
];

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
    (
        MIT,
        "usual-integrations integrate-operator integrate-external",
    ),
];

/// The names of Racket's modules.
pub(super) const RACKET_MODULES: &Words = &[(
    RACKET,
    "racket racket/* mzscheme scheme/* typed/* #%kernel setup/infotab",
)];
