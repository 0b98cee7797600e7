//! Takes the fields of a date or a time off the front of a cell.

/// The text that is still to be read.
pub struct Scanner<'a>(pub &'a str);

impl<'a> Scanner<'a> {
    pub fn take(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self
            .0
            .split_at(self.0.find(|c| !accept(c)).unwrap_or(self.0.len()));
        taken
    }

    /// What `read` finds. If that is nothing, the text stays as it was.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = Scanner(self.0);
        let found = read(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    pub fn digits(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_digit())
    }

    pub fn separator(&mut self) -> &'a str {
        self.take(|c| matches!(c, '-' | '/' | '.' | ',' | ' '))
    }

    pub fn skip(&mut self, word: &str) -> bool {
        let found = self
            .0
            .get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word));
        if found {
            self.0 = &self.0[word.len()..];
        }
        found
    }

    /// Which of `names` comes next, whole or cut to three letters or more, counting from 1.
    pub fn name(&mut self, names: &[&str]) -> Option<i8> {
        let mut ahead = Scanner(self.0);
        let word = ahead.take(|c| c.is_ascii_alphabetic());
        let index = names
            .iter()
            .position(|name| word.len() >= 3 && Scanner(name).skip(word))?;
        *self = ahead;
        Some(index as i8 + 1)
    }

    /// Digits, without the ending of "1st".
    pub fn ordinal(&mut self) -> &'a str {
        let digits = self.digits();
        let _ = ["st", "nd", "rd", "th"]
            .iter()
            .any(|ending| self.skip(ending));
        digits
    }
}

/// The value of one or two digits.
pub fn small(digits: &str) -> Option<i8> {
    digits.parse().ok().filter(|_| digits.len() <= 2)
}
