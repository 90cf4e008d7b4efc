//! Numbers as scripts write them, and as buffers hold them.

use std::cmp::Ordering;
use std::fmt;

use half::f16;

use crate::problem::{Result, fail};

/// A literal, or a value read from a buffer. Every 64-bit integer, signed or not, is exact.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    pub fn parse(word: &str) -> Option<Self> {
        let (sign, magnitude) = word.strip_prefix('-').map_or((1, word), |rest| (-1, rest));
        let integer = match magnitude.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16),
            None => magnitude.parse(),
        };
        match integer {
            Ok(0) if sign < 0 => Some(Self::Float(-0.0)),
            Ok(magnitude) => Some(Self::Integer(sign * i128::from(magnitude))),
            Err(_) => word.parse().ok().map(Self::Float),
        }
    }

    /// Parses a whole number that fits `T`.
    pub fn parse_as<T: TryFrom<i128>>(word: &str) -> Option<T> {
        Self::parse(word)?.to_integer()?.try_into().ok()
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    pub fn to_integer(self) -> Option<i128> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Float(value) => (value.fract() == 0.0).then_some(value as i128),
        }
    }

    /// Orders two numbers. A NaN is equal to another NaN, and unordered with all else.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(&b)),
            (Self::Float(a), Self::Float(b)) if a.is_nan() && b.is_nan() => Some(Ordering::Equal),
            _ => self.to_f64().partial_cmp(&other.to_f64()),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(value) => write!(f, "{value}"),
            // The shortest digits that identify it: 0.1, not 0.10000000149011612.
            Self::Float(value) if f64::from(value as f32) == value => {
                write!(f, "{:?}", value as f32)
            }
            Self::Float(value) => write!(f, "{value:?}"),
        }
    }
}

/// How a number is stored: its kind, and its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    /// The integer type whose name has `u` or nothing for its sign, and this number of bits.
    pub fn integer(sign: &str, bits: &str) -> Option<Self> {
        let size = 1 << ["8", "16", "32", "64"].iter().position(|&name| name == bits)?;
        match sign {
            "" => Some(Self::Signed(size)),
            "u" => Some(Self::Unsigned(size)),
            _ => None,
        }
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// Vulkan's name for the format with this many such channels.
    pub fn format_name(self, channels: usize) -> String {
        let channels = "RGBA".chars().take(channels).map(|name| format!("{name}{}", self.size() * 8));
        channels.collect::<String>()
            + match self {
                Self::Signed(_) => "_SINT",
                Self::Unsigned(_) => "_UINT",
                Self::Float(_) => "_SFLOAT",
            }
    }

    /// The bits of `number`. As in Amber, an integer wraps and a 16-bit float is rounded toward zero:
    /// scripts depend on both.
    pub fn encode(self, number: Number) -> Result<u64> {
        let single = number.to_f64() as f32;
        Ok(match (self, number.to_integer()) {
            (Self::Float(2), _) => {
                let nearest = f16::from_f32(single);
                (nearest.to_bits() - u16::from(nearest.to_f32().abs() > single.abs())).into()
            }
            (Self::Float(4), _) => single.to_bits().into(),
            (Self::Float(_), _) => number.to_f64().to_bits(),
            (_, Some(integer)) => integer as u64,
            (_, None) => fail!("{number} is not a whole number"),
        })
    }

    /// `number` as this type holds it. An integer may be written in either signedness, as -1 or as
    /// 0xff; one that fits neither stays as it is, and so equals nothing.
    pub fn convert(self, number: Number) -> Result<Number> {
        let bits = self.size() * 8;
        let fits = matches!(self, Self::Float(_))
            || number.to_integer().is_none_or(|it| (-1 << (bits - 1)..1 << bits).contains(&it));
        Ok(if fits { self.decode(self.encode(number)?) } else { number })
    }

    /// The number in the low bits of `bits`.
    pub fn decode(self, bits: u64) -> Number {
        let spare = 64 - self.size() * 8;
        match self {
            Self::Signed(_) => Number::Integer(((bits << spare) as i64 >> spare).into()),
            Self::Unsigned(_) => Number::Integer((bits << spare >> spare).into()),
            Self::Float(2) => Number::Float(f16::from_bits(bits as u16).into()),
            Self::Float(4) => Number::Float(f32::from_bits(bits as u32).into()),
            Self::Float(_) => Number::Float(f64::from_bits(bits)),
        }
    }

    /// The number at byte `offset`, if it lies within `bytes`.
    pub fn read(self, bytes: &[u8], offset: usize) -> Option<Number> {
        let mut bits = [0; 8];
        bits[..self.size()].copy_from_slice(bytes.get(offset..)?.get(..self.size())?);
        Some(self.decode(u64::from_le_bytes(bits)))
    }
}
