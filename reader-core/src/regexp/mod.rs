//! Checks the pattern of a `#rx` or `#px` literal as Racket's compiler does, without compiling it.

mod class;

use crate::allocation::{AllocFailure, Metered, SmallBuffer};

type Checked<T = ()> = Result<T, &'static str>;

const EMPTY_OPERAND: &str = "the operand of `*`, `+` or `{…}` could be empty";

/// What a piece of pattern can match.
#[derive(Clone, Copy, Default)]
struct Width {
    nonempty: bool,
    unbounded: bool,
    /// It is nonempty only if this later group is.
    leans_on: Option<usize>,
}

const ONE: Width = Width {
    nonempty: true,
    unbounded: false,
    leans_on: None,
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
    finished: Option<Width>,
    alternatives: usize,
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
            leans_on: a.leans_on.or(b.leans_on),
        }
    }
}

struct Checker<'a> {
    rest: &'a [u8],
    perl: bool,
    is_bytes: bool,
    /// For each group opened so far, whether it is nonempty, once it has closed.
    captures: SmallBuffer<'a, Option<bool>, 64>,
    highest_reference: usize,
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
    match (Checker {
        rest: pattern,
        perl,
        is_bytes,
        captures,
        highest_reference: 0,
        must_be_nonempty,
        allocator,
    })
    .run()
    {
        Err(NO_MEMORY) => Err(AllocFailure::System),
        Err(OVER_LIMIT) => Err(AllocFailure::Limit),
        checked => Ok(checked),
    }
}

impl Checker<'_> {
    fn next(&mut self) -> Option<char> {
        let (c, length) = match crate::source::decode_utf8(self.rest).filter(|_| !self.is_bytes) {
            Some(decoded) => decoded,
            None => (char::from(*self.rest.first()?), 1),
        };
        self.rest = &self.rest[length..];
        Some(c)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest
            .strip_prefix(text.as_bytes())
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn eat_all<const N: usize>(&mut self, texts: [&str; N]) -> bool {
        let after = texts
            .iter()
            .try_fold(self.rest, |rest, text| rest.strip_prefix(text.as_bytes()));
        after.map(|rest| self.rest = rest).is_some()
    }

    fn number(&mut self) -> Option<usize> {
        let (digits, rest) = self
            .rest
            .split_at(self.rest.iter().take_while(|b| b.is_ascii_digit()).count());
        self.rest = rest;
        digits
            .iter()
            .map(|d| usize::from(d - b'0'))
            .reduce(|n, d| n.saturating_mul(10).saturating_add(d))
    }

    fn run(mut self) -> Checked {
        let mut outer = SmallBuffer::<Group, 8>::new(self.allocator);
        let mut group = Group::new(GroupKind::Plain, false);
        while let Some(c) = self.next() {
            let atom = match c {
                '(' => {
                    let kind = self.group_kind()?;
                    outer
                        .try_push(core::mem::replace(&mut group, Group::new(kind, false)))
                        .map_err(reason_for)?;
                    if kind == GroupKind::Conditional
                        && let Some(test) = self.condition()?
                    {
                        outer
                            .try_push(core::mem::replace(&mut group, Group::new(test, true)))
                            .map_err(reason_for)?;
                    }
                    continue;
                }
                ')' => {
                    let closed =
                        core::mem::replace(&mut group, outer.pop().ok_or("unmatched `)`")?);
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
                '[' => self.range().map(|()| ONE)?,
                '\\' => self.escape()?,
                _ => ONE,
            };
            let piece = self.repetition(atom)?;
            let so_far = group.current;
            let is_sure = |width: Width| width.nonempty && width.leans_on.is_none();
            group.current = Width {
                nonempty: so_far.nonempty || piece.nonempty,
                unbounded: so_far.unbounded || piece.unbounded,
                leans_on: so_far
                    .leans_on
                    .or(piece.leans_on)
                    .filter(|_| !is_sure(so_far) && !is_sure(piece)),
            };
        }
        if !outer.is_empty() {
            Err("missing `)`")
        } else if self.highest_reference > self.captures.len() {
            Err("a backreference is to a group that does not exist")
        } else if self
            .must_be_nonempty
            .iter()
            .any(|&group| self.captures[group] == Some(false))
        {
            Err(EMPTY_OPERAND)
        } else {
            Ok(())
        }
    }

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
        while ["i", "s", "m", "-i", "-s", "-m"]
            .iter()
            .any(|mode| self.eat(mode))
        {}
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
        self.highest_reference = self.highest_reference.max(self.number().ok_or(BAD)?);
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
        atom.leans_on
            .map_or(Ok(()), |group| self.must_be_nonempty.try_push(group))
            .map_err(reason_for)?;
        Ok(Width {
            nonempty: least > 0,
            unbounded: atom.unbounded || most.is_none(),
            leans_on: None,
        })
    }
}
