//! What keeps a script from passing.

use crate::picture::Picture;

pub(crate) type Result<T> = std::result::Result<T, Problem>;

/// Why a script failed or was skipped.
#[derive(Debug)]
pub struct Problem {
    /// The line of the script, counted from 1, if one is to blame.
    pub line: Option<usize>,
    /// What went wrong, or what is lacking.
    pub message: String,
    /// The picture that failed a check.
    pub picture: Option<Box<Picture>>,
    pub(crate) is_lack: bool,
}

impl Problem {
    /// The script is malformed, or it ran and a check did not hold.
    pub(crate) fn failure(message: impl Into<String>) -> Self {
        // It may quote a damaged script, whose bytes must not drive a terminal.
        let message = printable(&message.into());
        Self { line: None, message, picture: None, is_lack: false }
    }

    /// The script may be sound, but needs a feature that we do not have.
    pub(crate) fn lack(feature: impl std::fmt::Display) -> Self {
        Self { is_lack: true, ..Self::failure(format!("not supported: {feature}")) }
    }

    /// Blames a line, unless a more exact one is known.
    pub(crate) fn at(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    /// Says what was being worked on.
    pub(crate) fn within(self, subject: impl std::fmt::Display) -> Self {
        Self { message: format!("{}: {}", printable(&subject.to_string()), self.message), ..self }
    }
}

/// Replaces the characters that are not text.
pub(crate) fn printable(text: &str) -> String {
    let is_text = |c: char| matches!(c, '\n' | '\t') || !c.is_control() && !matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.chars().map(|c| if is_text(c) { c } else { char::REPLACEMENT_CHARACTER }).collect()
}

impl From<ulpine::Error> for Problem {
    fn from(error: ulpine::Error) -> Self {
        let is_lack = error.kind() == ulpine::ErrorKind::Unsupported;
        Self { is_lack, ..Self::failure(error.to_string()) }
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Self {
        Self::failure(error.to_string())
    }
}

/// Returns a failure with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::Problem::failure(format!($($message)*)))
    };
}
pub(crate) use fail;
