//! Data types, and `STRUCT`.

use super::Parser;
use crate::layout::{Layout, Rules, format_named};
use crate::number::Scalar;
use crate::problem::{Result, fail};
use crate::words::Words;

/// A struct is laid out under both rules at once, as its buffer chooses later.
pub(super) struct Struct {
    std430: Layout,
    std140: Layout,
}

#[derive(Default)]
struct Member<'a> {
    type_name: &'a str,
    offset: Option<usize>,
    array_stride: Option<usize>,
    matrix_stride: Option<usize>,
}

impl Parser {
    pub(super) fn structure(&mut self, words: &mut Words) -> Result<()> {
        let name = words.word("a name")?;
        let stride = words.option("STRIDE", bytes)?;
        words.finish()?;
        let mut members = Vec::new();
        words.block(|words, type_name| {
            words.word("the member's name")?;
            let mut member = Member { type_name, ..Member::default() };
            while let Some(keyword) = words.next() {
                *match keyword {
                    "OFFSET" => &mut member.offset,
                    "ARRAY_STRIDE" => &mut member.array_stride,
                    "MATRIX_STRIDE" => &mut member.matrix_stride,
                    _ => fail!("unknown option `{keyword}` of a member"),
                } = Some(bytes(words)?);
            }
            // An unknown type is blamed on this line.
            self.member_layout(&member, Rules::Std430)?;
            members.push(member);
            Ok(())
        })?;
        let layout = |rules| {
            let members = members.iter().map(|it| Ok((self.member_layout(it, rules)?, it.offset)));
            Layout::structure(members, rules, stride)
        };
        let layouts = Struct { std430: layout(Rules::Std430)?, std140: layout(Rules::Std140)? };
        self.structs.define(name, layouts)
    }

    /// Reads a type, and the rules after it if there are any.
    pub(super) fn data_type(&self, words: &mut Words) -> Result<Layout> {
        let type_name = words.word("a type")?;
        let is_std140 = !words.accept("STD430") && words.accept("STD140");
        let rules = if is_std140 { Rules::Std140 } else { Rules::Std430 };
        self.member_layout(&Member { type_name, ..Member::default() }, rules)
    }

    fn member_layout(&self, member: &Member, rules: Rules) -> Result<Layout> {
        let name = member.type_name.strip_suffix("[]").unwrap_or(member.type_name);
        let layout = match (self.structs.find(name), numeric_type(name)) {
            (Some(layouts), _) if rules == Rules::Std140 => layouts.std140.clone(),
            (Some(layouts), _) => layouts.std430.clone(),
            (None, Some((scalar, 1, rows))) => Layout::vector(scalar, rows),
            (None, Some((scalar, columns, rows))) => {
                Layout::vector(scalar, rows).matrix(columns, rules, member.matrix_stride)?
            }
            (None, None) => Layout::texel(format_named(name)?),
        };
        if name == member.type_name { Ok(layout) } else { layout.in_array(rules, member.array_stride) }
    }
}

/// The scalar, columns and rows of `float`, `vec3<float>` or `mat2x3<float>`.
fn numeric_type(name: &str) -> Option<(Scalar, usize, usize)> {
    let Some((shape, inner)) = name.strip_suffix('>').and_then(|name| name.split_once('<')) else {
        return Some((scalar(name)?, 1, 1));
    };
    let count = |digit: &u8| usize::from(digit - b'0');
    match shape.as_bytes() {
        [b'v', b'e', b'c', rows @ b'2'..=b'4'] => Some((scalar(inner)?, 1, count(rows))),
        [b'm', b'a', b't', columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4'] => {
            Some((scalar(inner)?, count(columns), count(rows)))
        }
        _ => None,
    }
}

fn scalar(name: &str) -> Option<Scalar> {
    match name {
        "float16" => Some(Scalar::Float(2)),
        "float" => Some(Scalar::Float(4)),
        "double" => Some(Scalar::Float(8)),
        _ => name.split_once("int").and_then(|(sign, bits)| Scalar::integer(sign, bits)),
    }
}

pub(super) fn bytes(words: &mut Words) -> Result<usize> {
    Ok(words.unsigned()? as usize)
}
