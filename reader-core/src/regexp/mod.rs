//! Checks the pattern of a `#rx` or `#px` literal as Racket's compiler does, without compiling it.

mod class;

use crate::allocation::{AllocFailure, Metered, SmallBuffer};

type Checked<T = ()> = Result<T, &'static str>;

const EMPTY_OPERAND: &str = "the operand of `*`, `+` or `{…}` could be empty";

/// What a piece of pattern can match.
#[derive(Clone, Copy, Default)]
struct Width {
    /// Every match has at least one character.
    nonempty: bool,
    /// There is no bound on the length of a match.
    unbounded: bool,
    /// The piece is nonempty only if the group with this index, which has not closed yet, is.
    depends_on: Option<usize>,
}

impl Width {
    /// The width of this piece followed by `next`.
    fn followed_by(self, next: Width) -> Width {
        let is_sure = |width: Width| width.nonempty && width.depends_on.is_none();
        let mut depends_on = self.depends_on.or(next.depends_on);
        if is_sure(self) || is_sure(next) {
            depends_on = None;
        }
        Width {
            nonempty: self.nonempty || next.nonempty,
            unbounded: self.unbounded || next.unbounded,
            depends_on,
        }
    }
}

/// The width of one character.
const ONE: Width = Width {
    nonempty: true,
    unbounded: false,
    depends_on: None,
};

#[derive(Clone, Copy, PartialEq)]
enum GroupKind {
    Plain,
    Capture(usize),
    Lookahead,
    Lookbehind,
    Conditional,
}

struct Group {
    kind: GroupKind,
    /// Whether it is the test of the conditional around it.
    is_test: bool,
    /// The width of the alternatives before the latest `|`.
    finished: Option<Width>,
    alternatives: usize,
    /// The width so far of the alternative that is being checked.
    current: Width,
}

impl Group {
    fn new(kind: GroupKind, is_test: bool) -> Group {
        Group {
            kind,
            is_test,
            finished: None,
            alternatives: 1,
            current: Width::default(),
        }
    }

    fn width(&self) -> Width {
        let a = self.finished.unwrap_or(self.current);
        let b = self.current;
        Width {
            nonempty: a.nonempty && b.nonempty,
            unbounded: a.unbounded || b.unbounded,
            depends_on: a.depends_on.or(b.depends_on),
        }
    }
}

struct Checker<'a> {
    rest: &'a [u8],
    /// The pattern is a `#px` one, which has more escapes and counted repetition.
    perl: bool,
    is_bytes: bool,
    /// For each group opened so far, whether it is nonempty, once it has closed.
    captures: SmallBuffer<'a, Option<bool>, 64>,
    highest_reference: usize,
    /// The groups that a repeated backreference depends on.
    must_be_nonempty: SmallBuffer<'a, usize, 8>,
    allocator: &'a Metered,
}

// These two stand among the reasons why a pattern is bad, but are no fault of the pattern.
const NO_MEMORY: &str = "no memory";
const OVER_LIMIT: &str = "over the memory limit";

fn reason_for(full: AllocFailure) -> &'static str {
    if full == AllocFailure::Limit {
        OVER_LIMIT
    } else {
        NO_MEMORY
    }
}

/// Why the pattern is bad, if it is.
pub(crate) fn check(
    pattern: &[u8],
    perl: bool,
    is_bytes: bool,
    allocator: &Metered,
) -> Result<Checked, AllocFailure> {
    let captures = SmallBuffer::new(allocator);
    let must_be_nonempty = SmallBuffer::new(allocator);
    let checker = Checker {
        rest: pattern,
        perl,
        is_bytes,
        captures,
        highest_reference: 0,
        must_be_nonempty,
        allocator,
    };
    match checker.run() {
        Err(NO_MEMORY) => Err(AllocFailure::System),
        Err(OVER_LIMIT) => Err(AllocFailure::Limit),
        checked => Ok(checked),
    }
}

impl Checker<'_> {
    fn next(&mut self) -> Option<char> {
        let (c, length) = match crate::source::decode_utf8(self.rest) {
            Some(decoded) if !self.is_bytes => decoded,
            _ => (char::from(*self.rest.first()?), 1),
        };
        self.rest = &self.rest[length..];
        Some(c)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.eat_all([text])
    }

    /// Consumes the texts in turn if all of them come next, and otherwise nothing.
    fn eat_all<const N: usize>(&mut self, texts: [&str; N]) -> bool {
        let mut rest = self.rest;
        for text in texts {
            let Some(after) = rest.strip_prefix(text.as_bytes()) else {
                return false;
            };
            rest = after;
        }
        self.rest = rest;
        true
    }

    fn number(&mut self) -> Option<usize> {
        let mut number = None::<usize>;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest {
            let tens = number.unwrap_or(0).saturating_mul(10);
            number = Some(tens.saturating_add(usize::from(digit - b'0')));
            self.rest = rest;
        }
        number
    }

    fn run(mut self) -> Checked {
        let mut outer = SmallBuffer::<Group, 8>::new(self.allocator);
        let mut group = Group::new(GroupKind::Plain, false);
        while let Some(c) = self.next() {
            let atom = match c {
                '(' => {
                    let kind = self.group_kind()?;
                    outer.try_push(group).map_err(reason_for)?;
                    group = Group::new(kind, false);
                    if kind == GroupKind::Conditional
                        && let Some(test) = self.condition()?
                    {
                        outer.try_push(group).map_err(reason_for)?;
                        group = Group::new(test, true);
                    }
                    continue;
                }
                ')' => {
                    let closed = group;
                    group = outer.pop().ok_or("unmatched `)`")?;
                    let width = self.close(&closed)?;
                    if closed.is_test {
                        continue;
                    }
                    width
                }
                '|' => {
                    group.finished = Some(group.width());
                    group.current = Width::default();
                    group.alternatives += 1;
                    continue;
                }
                '*' | '+' | '?' => {
                    return Err("`*`, `+` or `?` follows nothing, or another repetition");
                }
                '{' if self.perl => return Err("`{` follows nothing, or another repetition"),
                ']' | '}' if self.perl => return Err("unmatched `]` or `}`"),
                '^' | '$' => Width::default(),
                '[' => {
                    self.range()?;
                    ONE
                }
                '\\' => self.escape()?,
                _ => ONE,
            };
            let piece = self.repetition(atom)?;
            group.current = group.current.followed_by(piece);
        }
        if !outer.is_empty() {
            return Err("missing `)`");
        }
        if self.highest_reference > self.captures.len() {
            return Err("a backreference is to a group that does not exist");
        }
        let may_be_empty = |&group: &usize| self.captures[group] == Some(false);
        if self.must_be_nonempty.iter().any(may_be_empty) {
            return Err(EMPTY_OPERAND);
        }
        Ok(())
    }

    /// Consumes the mark of a look-around, if one comes next.
    fn look(&mut self) -> Option<GroupKind> {
        if self.eat("=") || self.eat("!") {
            Some(GroupKind::Lookahead)
        } else {
            (self.eat("<=") || self.eat("<!")).then_some(GroupKind::Lookbehind)
        }
    }

    fn group_kind(&mut self) -> Checked<GroupKind> {
        if !self.eat("?") {
            self.captures.try_push(None).map_err(reason_for)?;
            return Ok(GroupKind::Capture(self.captures.len() - 1));
        } else if let Some(look) = self.look() {
            return Ok(look);
        } else if self.eat("(") {
            return Ok(GroupKind::Conditional);
        } else if self.eat(">") {
            return Ok(GroupKind::Plain);
        }
        const MODES: [&str; 6] = ["i", "s", "m", "-i", "-s", "-m"];
        while MODES.iter().any(|mode| self.eat(mode)) {}
        if self.eat(":") {
            Ok(GroupKind::Plain)
        } else {
            Err("`(?` must be followed by a mode and `:`, or a test")
        }
    }

    /// Reads the start of a conditional's test. A look-around is returned, to be read as a group.
    fn condition(&mut self) -> Checked<Option<GroupKind>> {
        const BAD: &str = "`(?(` must be followed by a group number or a look-around";
        if self.eat("?") {
            return self.look().map(Some).ok_or(BAD);
        }
        let number = self.number().ok_or(BAD)?;
        self.highest_reference = self.highest_reference.max(number);
        if self.eat(")") { Ok(None) } else { Err(BAD) }
    }

    fn close(&mut self, group: &Group) -> Checked<Width> {
        let width = group.width();
        match group.kind {
            GroupKind::Lookbehind if width.unbounded => {
                return Err("a lookbehind must have a bounded length");
            }
            GroupKind::Lookahead | GroupKind::Lookbehind => return Ok(Width::default()),
            GroupKind::Conditional if group.alternatives > 2 => {
                return Err("a conditional has two branches at most");
            }
            GroupKind::Conditional if group.alternatives == 1 => {
                return Ok(Width {
                    nonempty: false,
                    ..width
                });
            }
            GroupKind::Capture(index) => self.captures[index] = Some(width.nonempty),
            _ => {}
        }
        Ok(width)
    }

    fn repetition(&mut self, atom: Width) -> Checked<Width> {
        let (least, most) = if self.eat("?") {
            self.eat("?");
            return Ok(Width {
                nonempty: false,
                ..atom
            });
        } else if self.eat("*") {
            (0, None)
        } else if self.eat("+") {
            (1, None)
        } else if self.perl && self.eat("{") {
            let least = self.number();
            let most = if self.eat(",") {
                self.number()
            } else {
                least.or(Some(0))
            };
            if !self.eat("}") {
                return Err("expected digits, `,` or `}` in `{…}`");
            }
            (least.unwrap_or(0), most)
        } else {
            return Ok(atom);
        };
        self.eat("?");
        if !atom.nonempty {
            return Err(EMPTY_OPERAND);
        }
        if let Some(group) = atom.depends_on {
            self.must_be_nonempty.try_push(group).map_err(reason_for)?;
        }
        Ok(Width {
            nonempty: least > 0,
            unbounded: atom.unbounded || most.is_none(),
            depends_on: None,
        })
    }
}
