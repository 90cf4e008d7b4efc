//! Splits a script into statements and words.
//!
//! A statement is a line. In both formats `#` starts a comment, a backslash continues a line, and
//! commas and parentheses only separate.

use crate::number::Number;
use crate::problem::{Problem, Result, fail};

/// The spellings of a set of values.
pub(crate) type Table<T> = [(&'static str, T)];

/// A position in a script.
#[derive(Clone, Copy)]
pub(crate) struct Words<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str, first_line: usize) -> Self {
        Self { rest: text, line: first_line }
    }

    pub fn line(&self) -> usize {
        self.line
    }

    /// The next word of this statement.
    pub fn next(&mut self) -> Option<&'a str> {
        self.skip_blanks();
        if let Some(quoted) = self.rest.strip_prefix('"')
            && let Some((word, _)) = quoted.split_once('"').filter(|(word, _)| !word.contains('\n'))
        {
            self.advance(word.len() + 2);
            return Some(word);
        }
        let ends_word = |c: char| is_blank(c) || c == '\n' || c == '#';
        let mut word = &self.rest[..self.rest.find(ends_word).unwrap_or(self.rest.len())];
        if word.ends_with('\\') && ends_line(&self.rest[word.len()..]) {
            word = &word[..word.len() - 1];
        }
        self.advance(word.len());
        (!word.is_empty()).then_some(word)
    }

    pub fn peek(&self) -> Option<&'a str> {
        { *self }.next()
    }

    /// Moves to the next word, of this statement or a later one, and says whether there is one.
    pub fn seek(&mut self) -> bool {
        loop {
            self.skip_blanks();
            if !self.rest.starts_with('\n') {
                return !self.rest.is_empty();
            }
            self.advance(1);
        }
    }

    fn next_anywhere(&mut self) -> Option<&'a str> {
        self.seek().then(|| self.next())?
    }

    /// Takes `keyword` if it comes next.
    pub fn accept(&mut self, keyword: &str) -> bool {
        self.peek() == Some(keyword) && self.next().is_some()
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        self.read(&format!("`{keyword}`"), |word| (word == keyword).then_some(()))
    }

    /// Takes the next word and converts it; `what` describes the words that would do.
    pub fn read<T>(&mut self, what: &str, convert: impl FnOnce(&'a str) -> Option<T>) -> Result<T> {
        let Some(word) = self.next() else { fail!("expected {what} before the end of the line") };
        convert(word).ok_or_else(|| Problem::failure(format!("expected {what}, found `{word}`")))
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        self.read(what, Some)
    }

    pub fn choice<T: Copy>(&mut self, table: &Table<T>) -> Result<T> {
        self.choice_by(table, |word, name| word == name)
    }

    /// Takes the word that `spells` one of the table's names.
    pub fn choice_by<T: Copy>(&mut self, table: &Table<T>, spells: impl Fn(&str, &str) -> bool) -> Result<T> {
        let names: Vec<_> = table.iter().map(|&(name, _)| name).collect();
        self.read(&format!("one of {}", names.join(", ")), |word| {
            table.iter().find(|(name, _)| spells(word, name)).map(|&(_, value)| value)
        })
    }

    pub fn number(&mut self) -> Result<Number> {
        self.read("a number", Number::parse)
    }

    pub fn float(&mut self) -> Result<f32> {
        Ok(self.number()?.to_f64() as f32)
    }

    pub fn unsigned(&mut self) -> Result<u32> {
        self.read("a whole number from 0 to 4294967295", Number::parse_as)
    }

    pub fn positive(&mut self) -> Result<u32> {
        self.read("a whole number above 0", |word| Number::parse_as(word).filter(|&n| n > 0))
    }

    pub fn byte(&mut self) -> Result<u8> {
        self.read("a whole number from 0 to 255", Number::parse_as)
    }

    /// Reads `keyword` and the value after it.
    pub fn after<T>(&mut self, keyword: &str, read: fn(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(keyword)?;
        read(self)
    }

    /// Reads the value after `keyword`, if that comes next.
    pub fn option<T>(&mut self, keyword: &str, read: fn(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.accept(keyword).then(|| read(self)).transpose()
    }

    pub fn array<T: Copy + Default, const N: usize>(&mut self, read: fn(&mut Self) -> Result<T>) -> Result<[T; N]> {
        let mut values = [T::default(); N];
        for value in &mut values {
            *value = read(self)?;
        }
        Ok(values)
    }

    /// The rest of the statement, which must be one number or more.
    pub fn numbers(&mut self) -> Result<Vec<Number>> {
        let mut numbers = vec![self.number()?];
        while self.peek().is_some() {
            numbers.push(self.number()?);
        }
        Ok(numbers)
    }

    /// Checks that the statement has no more words.
    pub fn finish(&mut self) -> Result<()> {
        match self.next() {
            Some(word) => fail!("unexpected `{word}`"),
            None => Ok(()),
        }
    }

    /// Gives the first word of each remaining statement to `parse`, which reads the others.
    pub fn statements(&mut self, mut parse: impl FnMut(&mut Self, &'a str) -> Result<()>) -> Result<()> {
        while let Some(first) = self.next_anywhere() {
            parse(self, first).and_then(|()| self.finish()).map_err(|problem| problem.at(self.line))?;
        }
        Ok(())
    }

    /// Gives each word before the next `END` to `parse`, which may read more.
    pub fn block(&mut self, mut parse: impl FnMut(&mut Self, &'a str) -> Result<()>) -> Result<()> {
        let start = self.line;
        loop {
            match self.next_anywhere() {
                Some("END") => return Ok(()),
                Some(word) => parse(self, word)?,
                None => return Err(missing_end().at(start)),
            }
        }
    }

    /// The text from the next line up to an `END` that closes a line, outside a `//` comment.
    pub fn text_block(&mut self) -> Result<&'a str> {
        self.finish()?;
        let text = self.rest.strip_prefix('\n').ok_or_else(missing_end)?;
        let mut start = 0;
        let end = text.split_inclusive('\n').find_map(|line| {
            let line_start = start;
            start += line.len();
            let before = line.split('#').next()?.trim_end().strip_suffix("END")?;
            let is_source = before.contains("//") || before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
            (!is_source).then_some(line_start + before.len())
        });
        let end = end.ok_or_else(missing_end)?;
        self.advance("\n".len() + end + "END".len());
        Ok(&text[..end])
    }

    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start_matches(is_blank);
            match self.rest.strip_prefix('\\') {
                Some(tail) if ends_line(tail) => self.advance(self.rest.len().min(first_line(tail).len() + 2)),
                _ => break,
            }
        }
        if self.rest.starts_with('#') {
            self.advance(first_line(self.rest).len());
        }
    }

    fn advance(&mut self, bytes: usize) {
        let (passed, rest) = self.rest.split_at(bytes);
        self.line += passed.matches('\n').count();
        self.rest = rest;
    }
}

fn missing_end() -> Problem {
    Problem::failure("this block has no `END`")
}

fn is_blank(c: char) -> bool {
    c != '\n' && c.is_whitespace() || matches!(c, ',' | '(' | ')')
}

/// Whether at most a comment comes before the next line.
fn ends_line(text: &str) -> bool {
    matches!(text.trim_start_matches(is_blank).chars().next(), None | Some('\n' | '#'))
}

fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or_default()
}
