//! The list of transcendental functions.

use crate::scalar::{Lane, Scalar};
use crate::{Builder, Math, Precision};

macro_rules! functions {
    ($($(#[$doc:meta])* $variant:ident $name:literal = $method:ident($x:ident $(, $y:ident)?),)*) => {
        /// A transcendental function of 32-bit floats.
        ///
        /// A NaN gives a NaN. Subnormal arguments and results may count as zero.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Function {
            $($(#[$doc])* $variant,)*
        }

        impl Function {
            /// Every function.
            pub const ALL: &[Function] = &[$(Self::$variant),*];

            /// Its name in lower case, such as `exp2`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// How many arguments it takes.
            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => [stringify!($x) $(, stringify!($y))?].len(),)*
                }
            }
        }

        impl<B: Builder> Math<'_, B> {
            /// Emits `function` of `f32` arguments.
            ///
            /// # Panics
            /// If the number of arguments is not the function's [`arity`](Function::arity).
            pub fn call(&self, function: Function, arguments: &[B::Value]) -> B::Value {
                match (function, arguments) {
                    $((Function::$variant, &[$x $(, $y)?]) => {
                        self.float($x).$method($(self.float($y))?).value
                    })*
                    _ => panic!("{} takes {} arguments", function.name(), function.arity()),
                }
            }
        }
    };
}

functions! {
    /// e to the power x.
    Exp "exp" = exp(x),
    /// 2 to the power x; exact at whole numbers.
    Exp2 "exp2" = exp2(x),
    /// The natural logarithm.
    Log "log" = ln(x),
    /// The logarithm to base 2; exact at powers of two.
    Log2 "log2" = log2(x),
    /// The sine; accurate for |x| up to 2^20, and in [-1, 1] beyond.
    Sin "sin" = sin(x),
    /// The cosine; accurate for |x| up to 2^20, and in [-1, 1] beyond.
    Cos "cos" = cos(x),
    /// The tangent; accurate for |x| up to 2^15.
    Tan "tan" = tan(x),
    /// The inverse sine of x clamped to [-1, 1].
    Asin "asin" = asin(x),
    /// The inverse cosine of x clamped to [-1, 1].
    Acos "acos" = acos(x),
    /// The inverse tangent.
    Atan "atan" = atan(x),
    /// The hyperbolic sine.
    Sinh "sinh" = sinh(x),
    /// The hyperbolic cosine.
    Cosh "cosh" = cosh(x),
    /// The hyperbolic tangent.
    Tanh "tanh" = tanh(x),
    /// The inverse hyperbolic sine.
    Asinh "asinh" = asinh(x),
    /// The inverse hyperbolic cosine.
    Acosh "acosh" = acosh(x),
    /// The inverse hyperbolic tangent.
    Atanh "atanh" = atanh(x),
    /// 1 / √x.
    InverseSqrt "inversesqrt" = inverse_sqrt(x),
    /// |x| to the power y, negated if x is negative and y is odd. It is 1 if x is 1 or y is 0.
    Pow "pow" = pow(x, y),
    /// The angle of the point (x, y), from the arguments y and x.
    Atan2 "atan2" = atan2(y, x),
}

impl Function {
    /// The result of the code that [`Math::call`] emits, for a target with or without a fused
    /// multiply-add.
    ///
    /// # Panics
    /// If the number of arguments is not the function's [`arity`](Self::arity).
    pub fn evaluate(self, precision: Precision, fma: bool, arguments: &[f32]) -> f32 {
        let arguments: Vec<_> = arguments.iter().map(|&x| Lane::from(x)).collect();
        Math::new(&mut Scalar { fma }, precision).call(self, &arguments).f32()
    }
}
