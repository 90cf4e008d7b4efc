//! The names of data types: GLSL's, and for vertex attributes OpenGL's.

use ulpine::Format;

use crate::layout::{Layout, Rules, format_named};
use crate::number::Scalar;
use crate::problem::{Result, fail};
use crate::words::Words;

/// Reads a type such as `uint`, `i16vec2` or `dmat3x2`.
pub(super) fn data_type(words: &mut Words, rules: Rules) -> Result<Layout> {
    match words.read("a type", glsl_type)? {
        (scalar, 1, rows) => Ok(Layout::vector(scalar, rows)),
        (scalar, columns, rows) => Layout::vector(scalar, rows).matrix(columns, rules, None),
    }
}

/// The format of a column of vertex data: its Vulkan name, or one like `ubyte/vec4`.
pub(super) fn attribute_format(name: &str) -> Result<Format> {
    let Some((stored, seen)) = name.split_once('/') else { return format_named(name) };
    let Some((seen, 1, rows)) = glsl_type(seen) else { fail!("`{seen}` is no scalar or vector type") };
    let stored = match stored {
        "byte" => Scalar::Signed(1),
        "ubyte" => Scalar::Unsigned(1),
        "short" => Scalar::Signed(2),
        "ushort" => Scalar::Unsigned(2),
        "half" => Scalar::Float(2),
        _ => match glsl_type(stored) {
            Some((scalar, 1, 1)) => scalar,
            _ => fail!("unknown type `{stored}`"),
        },
    };
    // Integers that a shader sees as floats are converted, not normalised.
    let name = stored.format_name(rows);
    format_named(&if matches!(seen, Scalar::Float(_)) { name.replace("INT", "SCALED") } else { name })
}

/// The scalar, columns and rows of a type.
fn glsl_type(name: &str) -> Option<(Scalar, usize, usize)> {
    let count =
        |digit: &str| if digit.is_empty() { Some(4) } else { digit.parse().ok().filter(|n| (2..=4).contains(n)) };
    if let Some((prefix, rows)) = name.split_once("vec") {
        return Some((prefixed(prefix)?, 1, count(rows)?));
    }
    if let Some((prefix, shape)) = name.split_once("mat") {
        let (columns, rows) = shape.split_once('x').unwrap_or((shape, shape));
        return Some((prefixed(prefix)?, count(columns)?, count(rows)?));
    }
    let scalar = match name {
        "float16_t" => Scalar::Float(2),
        "float" => Scalar::Float(4),
        "double" => Scalar::Float(8),
        "int" => Scalar::Signed(4),
        "uint" => Scalar::Unsigned(4),
        _ => name.strip_suffix("_t")?.split_once("int").and_then(|(sign, bits)| Scalar::integer(sign, bits))?,
    };
    Some((scalar, 1, 1))
}

/// The scalar that stands before `vec` or `mat`.
fn prefixed(prefix: &str) -> Option<Scalar> {
    match prefix {
        "f16" => Some(Scalar::Float(2)),
        "" => Some(Scalar::Float(4)),
        "d" => Some(Scalar::Float(8)),
        "i" => Some(Scalar::Signed(4)),
        "u" => Some(Scalar::Unsigned(4)),
        _ => match prefix.strip_prefix('i') {
            Some(bits) => Scalar::integer("", bits),
            None => Scalar::integer("u", prefix.strip_prefix('u')?),
        },
    }
}
