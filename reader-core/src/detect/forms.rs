//! What a text's directives and its first forms say.

use arrayvec::ArrayVec;

use super::Confidence::{self, Declared, Hinted, Implied, Standard};
use super::clue::*;
use super::words::*;
use crate::scan::{RoughLexer, RoughToken};
use crate::span::Span;
use crate::syntax::{Dialect, Mode, Syntax};

/// Once a program's implementation or standard is known, only this many forms are looked at in all.
const HEADER_FORMS: usize = 4;
/// What comes after this many forms is only a hint, as it may be left over from a port.
const FIRST_FORMS: usize = 16;
/// Lists deeper than this are only counted.
const DEEPEST: usize = 8;

/// An open list.
#[derive(Clone, Copy, Default)]
struct Open<'t> {
    /// Its first item if that is an atom, and otherwise nothing.
    head: &'t [u8],
    /// How many items have begun.
    items: usize,
    /// Its second item is an atom.
    is_named: bool,
}

impl Open<'_> {
    /// Whether its latest item is the library of an `only`, a `prefix` or the like.
    fn wraps_library(&self) -> bool {
        self.items == 2
            && matches!(
                self.head,
                b"only" | b"except" | b"prefix" | b"rename" | b"for"
            )
    }

    /// Whether its latest item is in the body of a library or module, where forms count as top-level ones.
    fn is_in_body(&self) -> bool {
        match self.head {
            b"library" | b"define-library" => true,
            b"module" => self.items > 2 + usize::from(self.is_named),
            _ => false,
        }
    }
}

fn clue(system: System, confidence: Confidence, how: &'static str) -> Option<Clue> {
    Some(Clue {
        system,
        confidence,
        how,
        span: None,
        also: None,
    })
}

/// What the operator of a top-level form says.
fn judge_operator(atom: &[u8]) -> Option<Clue> {
    if let Some(system) = look_up(OPERATORS, atom) {
        // `##` starts CHICKEN's own names as well as Gambit's.
        let system = look_up(ATOMS, atom).unwrap_or(system);
        return clue(system, Implied, "it calls");
    }
    match atom {
        b"define-library" => clue(R7RS, Standard, "it has"),
        b"library" => clue(R6RS, Standard, "it has"),
        _ => clue(look_up(TYPICAL_OPERATORS, atom)?, Hinted, "it calls"),
    }
}

/// What the name of an imported library says. If `is_head`, the atom is the first part of a name in brackets.
fn judge_import(atom: &[u8], is_head: bool) -> Option<Clue> {
    const HOW: &str = "it imports";
    match atom {
        b"scheme" if is_head => clue(R7RS, Standard, HOW),
        b"scheme" => clue(CHICKEN, Hinted, HOW),
        b"rnrs" => clue(R6RS, Standard, HOW),
        _ => clue(look_up(LIBRARIES, atom)?, Implied, HOW),
    }
}

fn judge_declaration(atom: &[u8]) -> Option<Clue> {
    const HOW: &str = "it declares";
    let shared_with_chicken = |system| {
        Some(Clue {
            also: Some(CHICKEN),
            ..clue(system, Hinted, HOW)?
        })
    };
    match atom {
        b"standard-bindings" | b"extended-bindings" => shared_with_chicken(GAMBIT),
        b"usual-integrations" => shared_with_chicken(MIT),
        _ => clue(look_up(DECLARATIONS, atom)?, Implied, HOW),
    }
}

fn is_bigloo_clause(atom: &[u8]) -> bool {
    matches!(
        atom,
        b"main" | b"import" | b"export" | b"library" | b"include" | b"extern" | b"static"
    )
}

/// What an atom says, given the lists that are open around it, from its top-level form in.
fn judge(atom: &[u8], lists: &[Open<'_>]) -> Option<Clue> {
    let form = lists.first()?;
    let inner = lists.last()?;
    let is_head = inner.items == 1;
    let depth = lists.len();
    // Which item of the form holds the atom. The operator is the first.
    let item = form.items;
    match (form.head, depth, item) {
        (_, 1, 1) => judge_operator(atom),
        (b"define-module" | b"use-modules", ..) if is_head && matches!(atom, b"guix" | b"gnu") => {
            clue(GUIX, Implied, "it uses")
        }
        (b"define-module", 2, 2) => clue(
            GUILE,
            Implied,
            "its `define-module` names a list that starts",
        ),
        (b"define-module", 1, 2) => clue(GAUCHE, Implied, "its `define-module` names the symbol"),
        (b"use", 1, _) if atom.contains(&b'.') && !atom.starts_with(b"chicken") => {
            clue(GAUCHE, Implied, "it uses")
        }
        (b"import", ..) if is_head || depth == 1 || inner.wraps_library() => {
            judge_import(atom, is_head)
        }
        (b"declare", 2, _) if is_head => judge_declaration(atom),
        (b"module", 1, 3) | (b"require", 1, _) if look_up(RACKET_MODULES, atom).is_some() => {
            clue(RACKET, Implied, "it uses")
        }
        (b"module", 2, 3) if form.is_named && is_head && is_bigloo_clause(atom) => {
            clue(BIGLOO, Hinted, "its module has the clause")
        }
        _ => None,
    }
}

/// Of two clues, the one with the greater rank is kept, or else the earlier.
fn rank(clue: &Clue) -> (u8, bool, bool) {
    let strength = match clue.confidence {
        Declared => 3,
        Implied => 2,
        Hinted => 1,
        _ => 0,
    };
    // A clue that two Schemes share says less, and Guix is a special case of Guile.
    (strength, clue.also.is_none(), clue.system.has_gexps)
}

/// How far a search has come.
#[derive(Default)]
struct Search<'t> {
    /// The open lists, outermost first, as far as there is room.
    lists: ArrayVec<Open<'t>, DEEPEST>,
    /// How many lists are open.
    depth: usize,
    /// How many top-level forms have ended.
    forms: usize,
    /// The depth outside the list whose contents say nothing, while one is open.
    ignored_from: Option<usize>,
    best: Option<Clue>,
    /// The best clue for any other dialect than that of `best`.
    runner_up: Option<Clue>,
    has_square_brackets: bool,
}

impl<'t> Search<'t> {
    /// Whether `lists` holds every open list.
    fn knows_all_lists(&self) -> bool {
        self.lists.len() == self.depth
    }

    /// Counts an item of the innermost list. `atom` is its text, if it is an atom.
    fn begin_item(&mut self, atom: Option<&'t [u8]>) {
        if !self.knows_all_lists() {
            return;
        }
        let Some(list) = self.lists.last_mut() else {
            return;
        };
        list.items += 1;
        match (list.items, atom) {
            (1, Some(head)) => list.head = head,
            (2, Some(_)) => list.is_named = true,
            _ => {}
        }
    }

    fn open(&mut self, has_prefix: bool) {
        // What is quoted or commented out says nothing.
        if has_prefix && self.ignored_from.is_none() {
            self.ignored_from = Some(self.depth);
        }
        self.depth += 1;
        // A list that does not fit is only counted.
        let _ = self.lists.try_push(Open::default());
    }

    /// Whether the innermost list is the `(scheme)` of an `import`, which only Chez Scheme has.
    fn is_in_chez_import(&self) -> bool {
        let [outer @ .., inner] = &self.lists[..] else {
            return false;
        };
        let is_scheme = inner.head == b"scheme" && inner.items == 1;
        let mut enclosing = outer.iter().rev().filter(|list| !list.wraps_library());
        is_scheme && enclosing.next().is_some_and(|list| list.head == b"import")
    }

    /// `last_token` is the one before the closer.
    fn close(&mut self, last_token: Span) {
        if self.ignored_from.is_none() && self.is_in_chez_import() {
            self.consider(clue(CHEZ, Implied, "it imports the library"), last_token);
        }
        self.depth = self.depth.saturating_sub(1);
        self.lists.truncate(self.depth);
        self.ignored_from = self.ignored_from.filter(|&from| from < self.depth);
    }

    fn atom(&mut self, atom: &[u8]) -> Option<Clue> {
        if self.ignored_from.is_some() {
            return None;
        }
        if self.depth == 0 && atom == b"#!eof" && self.has_square_brackets {
            return clue(CHEZ, Implied, "it has square brackets, and ends at");
        }
        if self.depth == 0 {
            return clue(look_up(DIRECTIVES, atom)?, Declared, "it has");
        }
        // What is written for one implementation among several says nothing.
        if atom == b"cond-expand" {
            self.ignored_from = Some(self.depth - 1);
            return None;
        }
        if self.knows_all_lists() {
            let outer = &self.lists[..self.depth - 1];
            let bodies = outer.iter().take_while(|list| list.is_in_body()).count();
            if let Some(found) = judge(atom, &self.lists[bodies..]) {
                return Some(found);
            }
            let is_operator = self.lists.last().is_some_and(|list| list.items == 1);
            if is_operator && let Some(system) = owner_of_inner_operator(atom) {
                // A program for s7 has many such calls, but another could define one of the names itself.
                let confidence = if system == S7 { Hinted } else { Implied };
                return clue(system, confidence, "it calls");
            }
        }
        if !matches!(atom[0], b'#' | b'*') {
            return None;
        }
        match look_up(ATOMS, atom) {
            Some(system) => clue(system, Implied, "it has"),
            None => clue(look_up(TYPICAL_ATOMS, atom)?, Hinted, "it has"),
        }
    }

    /// Keeps a clue if it is the best so far.
    fn consider(&mut self, found: Option<Clue>, span: Span) {
        let Some(mut clue) = found else { return };
        clue.span = Some(span);
        // A clue is only a hint after the first forms. But a Script-Fu script registers itself at its end, and that is
        // also where Chez's `#!eof` stands.
        let may_come_late = clue.system == TINYSCHEME || clue.system == CHEZ && self.depth == 0;
        if clue.confidence == Implied && self.forms > FIRST_FORMS && !may_come_late {
            clue.confidence = Hinted;
        }
        let beats =
            |clue: &Clue, kept: Option<Clue>| kept.is_none_or(|kept| rank(clue) > rank(&kept));
        let loser = if beats(&clue, self.best) {
            self.best.replace(clue)
        } else {
            Some(clue)
        };
        let best_dialect = self.best.map(|best| best.system.dialect);
        let is_for_another = |other: &Clue| Some(other.system.dialect) != best_dialect;
        self.runner_up = self.runner_up.filter(is_for_another);
        if let Some(loser) = loser.filter(is_for_another)
            && beats(&loser, self.runner_up)
        {
            self.runner_up = Some(loser);
        }
    }

    /// Whether no further token could change the verdict. `is_whole` says that the text does not end in the
    /// latest token.
    fn is_settled(&self, is_whole: bool) -> bool {
        match self.best.map(|best| best.confidence) {
            Some(Declared) => is_whole,
            Some(Implied) => self.depth == 0 && self.forms >= HEADER_FORMS,
            Some(Standard) => self.forms >= HEADER_FORMS,
            _ => false,
        }
    }
}

/// Whether an atom is only the start of a datum, as a quote or the `#` of `#(` is. `next` is the byte after it.
fn is_prefix(atom: &[u8], next: Option<&u8>) -> bool {
    matches!(atom, [b'\'' | b'`' | b',', ..] | [b'#', b'!' | b';', ..])
        || matches!(next, Some(b'(' | b'[' | b'"'))
}

/// What a search found.
pub(super) struct Findings {
    pub clue: Option<Clue>,
    /// The best clue for another dialect.
    pub runner_up: Option<Clue>,
    /// Whether a top-level datum is known to have ended.
    pub has_datum: bool,
}

/// Looks from the offset `from` on, through at most `most_forms` top-level forms.
pub(super) fn search(text: &[u8], from: usize, most_forms: usize) -> Findings {
    // Guile has the fewest ways to quote, so a mark that is ordinary elsewhere hides nothing.
    let mode = Mode::new(Syntax::of(Dialect::Guile));
    let lexer = RoughLexer {
        text,
        at: from,
        mode: &mode,
    };
    let mut search = Search::default();
    let mut previous_span = Span::default();
    let mut follows_atom = false;
    for (token, span) in lexer {
        let spelling = &text[span.start..span.end];
        let is_atom = token == RoughToken::Atom;
        let is_closer = matches!(token, RoughToken::Close(_));
        // A token that touches an atom is part of the same item, as in `#(` or `'(`.
        let has_prefix = follows_atom && previous_span.end == span.start;
        if !has_prefix && !is_closer {
            search.begin_item(is_atom.then_some(spelling));
        }
        match token {
            RoughToken::Open(_) => {
                search.has_square_brackets |= spelling == b"[";
                search.open(has_prefix);
            }
            RoughToken::Close(_) => search.close(previous_span),
            RoughToken::Atom => {
                let found = search.atom(spelling);
                search.consider(found, span);
            }
            _ => {}
        }
        previous_span = span;
        follows_atom = is_atom;

        let is_whole = is_closer || span.end < text.len();
        let is_at_top = search.depth == 0;
        if is_at_top && is_whole && !(is_atom && is_prefix(spelling, text.get(span.end))) {
            search.forms += 1;
        }
        let ends_text = is_at_top && spelling == b"#!eof";
        if search.is_settled(is_whole) || search.forms >= most_forms || ends_text {
            return Findings {
                clue: search.best,
                runner_up: search.runner_up,
                has_datum: true,
            };
        }
    }
    Findings {
        clue: search.best,
        runner_up: search.runner_up,
        has_datum: search.forms > 0,
    }
}
