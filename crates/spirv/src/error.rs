//! Why a module was refused, and at which instruction.

use std::fmt;

use rspirv::spirv::Op;

/// The result of anything that reads a module.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The input breaks the rules of SPIR-V or Vulkan, or is not SPIR-V at all.
    Invalid,
    /// The input may be valid, but needs a feature that we lack.
    Unsupported,
    /// The input may be valid, but exceeds one of the [`limits`](crate::limits).
    Limit,
}

/// An instruction of a module, as an error names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub op: Op,
    /// The result id, or 0.
    pub result: u32,
    /// Words from the start of the module.
    pub word: u32,
}

/// A refused module. Its text says what is wrong and, where one instruction is at fault, which.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    position: Option<Position>,
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, message, position: None }))
    }

    /// Blames an instruction, unless one is blamed already.
    pub(crate) fn at(mut self, position: Position) -> Self {
        self.0.position.get_or_insert(position);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = match self.0.kind {
            ErrorKind::Invalid => "invalid SPIR-V",
            ErrorKind::Unsupported => "not supported",
            ErrorKind::Limit => "beyond a limit",
        };
        write!(f, "{prefix}: {}", self.0.message)?;
        // Bytes in hexadecimal are what `spirv-dis --offsets` prints.
        match self.0.position {
            Some(Position { op, result: 0, word }) => {
                write!(f, " (Op{op:?} at byte {:#x})", word * 4)
            }
            Some(Position { op, result, word }) => {
                write!(f, " (%{result} = Op{op:?} at byte {:#x})", word * 4)
            }
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// An [`ErrorKind::Invalid`] error with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::new($crate::ErrorKind::Invalid, format!($($message)*)) };
}

/// An [`ErrorKind::Unsupported`] error whose formatted message names the feature.
macro_rules! unsupported {
    ($($message:tt)*) => {
        $crate::Error::new($crate::ErrorKind::Unsupported, format!($($message)*))
    };
}

/// Returns an [`ErrorKind::Invalid`] error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err($crate::error::invalid!($($message)*));
        }
    };
}

pub(crate) use {ensure, invalid, unsupported};
