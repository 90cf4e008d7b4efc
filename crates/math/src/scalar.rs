//! A builder that computes one 32-bit lane at once instead of emitting code.

use crate::{Builder, Type};

pub(crate) struct Scalar {
    pub fma: bool,
}

/// The bits of a float or an integer, or 0 or 1 for a condition.
#[derive(Clone, Copy)]
pub(crate) struct Lane(u32);

impl Lane {
    pub fn f32(self) -> f32 {
        f32::from_bits(self.0)
    }

    fn u32(self) -> u32 {
        self.0
    }

    fn i32(self) -> i32 {
        self.0 as i32
    }
}

impl From<f32> for Lane {
    fn from(x: f32) -> Self {
        Self(x.to_bits())
    }
}

impl From<u32> for Lane {
    fn from(x: u32) -> Self {
        Self(x)
    }
}

impl From<bool> for Lane {
    fn from(x: bool) -> Self {
        Self(x.into())
    }
}

macro_rules! operations {
    ($($name:ident($($x:ident),*: $read:ident) = $result:expr,)*) => {$(
        fn $name(&mut self, $($x: Lane),*) -> Lane {
            $(let $x = $x.$read();)*
            $result.into()
        }
    )*};
}

impl Builder for Scalar {
    type Value = Lane;

    operations! {
        fadd(a, b: f32) = a + b,
        fsub(a, b: f32) = a - b,
        fmul(a, b: f32) = a * b,
        fdiv(a, b: f32) = a / b,
        fma(a, b, c: f32) = a.mul_add(b, c),
        fneg(a: f32) = -a,
        fabs(a: f32) = a.abs(),
        sqrt(a: f32) = a.sqrt(),
        floor(a: f32) = a.floor(),
        ceil(a: f32) = a.ceil(),
        trunc(a: f32) = a.trunc(),
        round_even(a: f32) = a.round_ties_even(),
        feq(a, b: f32) = a == b,
        flt(a, b: f32) = a < b,
        slt(a, b: i32) = a < b,
        select(condition, a, b: u32) = if condition != 0 { a } else { b },
        iadd(a, b: u32) = a.wrapping_add(b),
        isub(a, b: u32) = a.wrapping_sub(b),
        and(a, b: u32) = a & b,
        or(a, b: u32) = a | b,
        xor(a, b: u32) = a ^ b,
        to_int(a: f32) = a as i32 as u32,
    }

    fn has_fma(&self) -> bool {
        self.fma
    }

    fn is_f64(&self, _: Lane) -> bool {
        false
    }

    fn constant(&mut self, _: Type, bits: u64) -> Lane {
        Lane(bits as u32)
    }

    fn shl(&mut self, a: Lane, count: u32) -> Lane {
        Lane(a.0 << count)
    }

    fn ushr(&mut self, a: Lane, count: u32) -> Lane {
        Lane(a.0 >> count)
    }

    fn sshr(&mut self, a: Lane, count: u32) -> Lane {
        Lane((a.i32() >> count) as u32)
    }

    fn bitcast(&mut self, _: Type, a: Lane) -> Lane {
        a
    }

    fn to_float(&mut self, _: Type, a: Lane) -> Lane {
        (a.i32() as f32).into()
    }
}
