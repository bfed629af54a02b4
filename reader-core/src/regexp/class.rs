//! The parts of a pattern that match one character: escapes, and ranges in square brackets.

use super::{Checked, Checker, ONE, Width};

const PROPERTIES: &str = "Ll Lu Lt Lm L& Lo L Nd Nl No N Ps Pe Pi Pf Pc Pd Po P Mn Mc Me M \
                          Sc Sk Sm So S Zl Zp Zs Z Cc Cf Cs Cn Co C .";
const POSIX_CLASSES: &str =
    "alpha upper lower digit xdigit alnum word blank space graph print cntrl ascii";

impl Checker<'_> {
    pub(super) fn escape(&mut self) -> Checked<Width> {
        if let Some(number) = self.perl.then(|| self.number()).flatten() {
            self.highest_reference = self.highest_reference.max(number);
            let index = number.checked_sub(1);
            let known = index.and_then(|index| self.captures.get(index).copied().flatten());
            let leans_on = index.filter(|_| known.is_none());
            return Ok(Width {
                nonempty: known.unwrap_or(true),
                unbounded: true,
                leans_on,
            });
        }
        match self.next().filter(|_| self.perl) {
            Some('b' | 'B') => Ok(Width::default()),
            Some('p' | 'P') => {
                let opened = self.eat("{");
                self.eat("^");
                let known = opened && PROPERTIES.split(' ').any(|name| self.eat_all([name, "}"]));
                if known {
                    Ok(ONE)
                } else {
                    Err("`\\p` must be followed by a Unicode property in braces")
                }
            }
            Some(c) if c.is_ascii_alphabetic() && !"dDwWsS".contains(c) => {
                Err("illegal alphabetic escape")
            }
            _ => Ok(ONE),
        }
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

    pub(super) fn range(&mut self) -> Checked {
        self.eat("^");
        // A leading `-` or `]` stands for itself.
        let _ = self.eat("-") || self.eat("]");
        let mut low = None;
        while !(self.eat("]") || self.eat("-]")) {
            if self.eat("-") {
                let misplaced = "misplaced `-` in square brackets";
                let low = low
                    .take()
                    .filter(|_| !self.rest.starts_with(b"-"))
                    .ok_or(misplaced)?;
                if self.member()?.ok_or(misplaced)? < low {
                    return Err("a range in square brackets runs backwards");
                }
            } else if self.perl
                && self.rest.starts_with(b"[:")
                && POSIX_CLASSES
                    .split(' ')
                    .any(|name| self.eat_all(["[:", name, ":]"]))
            {
                low = None;
            } else {
                low = self.member()?;
            }
        }
        Ok(())
    }
}
