//! The parts of a pattern that match one character: escapes, and ranges in square brackets.

use super::{Checked, Checker, ONE, Width};

const PROPERTIES: &str = "Ll Lu Lt Lm L& Lo L Nd Nl No N Ps Pe Pi Pf Pc Pd Po P Mn Mc Me M \
                          Sc Sk Sm So S Zl Zp Zs Z Cc Cf Cs Cn Co C .";
const POSIX_CLASSES: &str =
    "alpha upper lower digit xdigit alnum word blank space graph print cntrl ascii";

impl Checker<'_> {
    /// Checks what follows a backslash outside square brackets.
    pub(super) fn escape(&mut self) -> Checked<Width> {
        if !self.perl {
            self.next();
            return Ok(ONE);
        }
        if let Some(number) = self.number() {
            return Ok(self.backreference(number));
        }
        match self.next() {
            Some('b' | 'B') => Ok(Width::default()),
            Some('p' | 'P') => self.property(),
            Some(c) if c.is_ascii_alphabetic() && !"dDwWsS".contains(c) => {
                Err("illegal alphabetic escape")
            }
            _ => Ok(ONE),
        }
    }

    /// Groups are numbered from 1. One that has not closed yet is taken to be nonempty, and checked at the end.
    fn backreference(&mut self, number: usize) -> Width {
        self.highest_reference = self.highest_reference.max(number);
        let mut width = Width {
            unbounded: true,
            ..ONE
        };
        if let Some(index) = number.checked_sub(1) {
            match self.captures.get(index) {
                Some(&Some(nonempty)) => width.nonempty = nonempty,
                _ => width.depends_on = Some(index),
            }
        }
        width
    }

    fn property(&mut self) -> Checked<Width> {
        const BAD: &str = "`\\p` must be followed by a Unicode property in braces";
        if !self.eat("{") {
            return Err(BAD);
        }
        self.eat("^");
        let is_known = PROPERTIES.split(' ').any(|name| self.eat_all([name, "}"]));
        if is_known { Ok(ONE) } else { Err(BAD) }
    }

    /// Consumes a class such as `[:alpha:]`, if one comes next.
    fn eat_posix_class(&mut self) -> bool {
        if !self.perl || !self.rest.starts_with(b"[:") {
            return false;
        }
        POSIX_CLASSES
            .split(' ')
            .any(|name| self.eat_all(["[:", name, ":]"]))
    }

    /// One member of a bracketed range: a character, or `None` for a class.
    fn member(&mut self) -> Checked<Option<char>> {
        const UNCLOSED: &str = "missing `]`";
        match self.next().ok_or(UNCLOSED)? {
            '\\' if self.perl => match self.next().ok_or(UNCLOSED)? {
                'd' | 'D' | 'w' | 'W' | 's' | 'S' => Ok(None),
                c if c.is_ascii_alphabetic() => Err("illegal alphabetic escape"),
                c => Ok(Some(c)),
            },
            c => Ok(Some(c)),
        }
    }

    /// Checks what follows a `[`, up to its `]`.
    pub(super) fn range(&mut self) -> Checked {
        self.eat("^");
        // A leading `-` or `]` stands for itself.
        if !self.eat("-") {
            self.eat("]");
        }
        // The latest member, if it is a character that can start a range.
        let mut low = None;
        while !(self.eat("]") || self.eat("-]")) {
            if self.eat("-") {
                let misplaced = "misplaced `-` in square brackets";
                if self.rest.starts_with(b"-") {
                    return Err(misplaced);
                }
                let first = low.take().ok_or(misplaced)?;
                let last = self.member()?.ok_or(misplaced)?;
                if last < first {
                    return Err("a range in square brackets runs backwards");
                }
            } else if self.eat_posix_class() {
                low = None;
            } else {
                low = self.member()?;
            }
        }
        Ok(())
    }
}
