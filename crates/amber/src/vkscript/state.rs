//! The commands that set fixed-function state, named as the members of Vulkan's structs.

use ulpine::draw::{CullMode, FrontFace};

use crate::fixed::{
    Face, Fixed, blend_factor, blend_op, compare_op, logic_op, named, polygon_mode, stencil_op, topology,
};
use crate::problem::{Result, fail};
use crate::words::{Table, Words};

pub(super) fn parse(words: &mut Words, keyword: &str, fixed: &mut Fixed) -> Result<()> {
    let ([color, alpha], [front, back], draw) = (&mut fixed.equations, &mut fixed.faces, fixed.draw);
    match keyword {
        // Each draw names its own topology, and only tessellation reads the size of a patch.
        "topology" => _ = topology(words)?,
        "patch" => _ = (words.expect("parameter")?, words.after("vertices", Words::unsigned)?),
        "primitiveRestartEnable" => fixed.draw = draw.primitive_restart(boolean(words)?),
        "rasterizerDiscardEnable" => fixed.draw = draw.rasterizer_discard(boolean(words)?),
        "depthClampEnable" => fixed.draw = draw.depth_clamp(boolean(words)?),
        "polygonMode" => fixed.draw = draw.polygon_mode(polygon_mode(words)?),
        "frontFace" => fixed.draw = draw.front_face(front_face(words)?),
        "cullMode" => fixed.draw = draw.cull_mode(cull_mode(words)?),
        "lineWidth" => fixed.draw = draw.line_width(words.float()?),
        "depthBiasEnable" => fixed.biased = boolean(words)?,
        "depthBiasConstantFactor" => fixed.bias[0] = words.float()?,
        "depthBiasClamp" => fixed.bias[1] = words.float()?,
        "depthBiasSlopeFactor" => fixed.bias[2] = words.float()?,
        "depthTestEnable" => fixed.depth_test = boolean(words)?,
        "depthWriteEnable" => fixed.depth_write = boolean(words)?,
        "depthCompareOp" => fixed.depth_compare = compare_op(words)?,
        "depthBoundsTestEnable" => fixed.bounds_test = boolean(words)?,
        "minDepthBounds" => fixed.bounds[0] = words.float()?,
        "maxDepthBounds" => fixed.bounds[1] = words.float()?,
        "stencilTestEnable" => fixed.stencil_test = boolean(words)?,
        "logicOpEnable" => fixed.uses_logic_op = boolean(words)?,
        "logicOp" => fixed.logic_op = logic_op(words)?,
        "blendEnable" => fixed.blended = boolean(words)?,
        "srcColorBlendFactor" => color.source = blend_factor(words)?,
        "dstColorBlendFactor" => color.destination = blend_factor(words)?,
        "colorBlendOp" => color.op = blend_op(words)?,
        "srcAlphaBlendFactor" => alpha.source = blend_factor(words)?,
        "dstAlphaBlendFactor" => alpha.destination = blend_factor(words)?,
        "alphaBlendOp" => alpha.op = blend_op(words)?,
        "colorWriteMask" => {
            let bits = [("R_BIT", 1), ("G_BIT", 2), ("B_BIT", 4), ("A_BIT", 8)];
            fixed.write_mask = flags(words, "VK_COLOR_COMPONENT_", &bits)?;
        }
        _ => match keyword.split_once('.') {
            Some(("front", member)) => stencil(words, member, front)?,
            Some(("back", member)) => stencil(words, member, back)?,
            _ => fail!("unknown command `{keyword}`"),
        },
    }
    Ok(())
}

fn stencil(words: &mut Words, member: &str, face: &mut Face) -> Result<()> {
    match member {
        "compareOp" => face.compare = compare_op(words)?,
        "failOp" => face.fail = stencil_op(words)?,
        "passOp" => face.pass = stencil_op(words)?,
        "depthFailOp" => face.depth_fail = stencil_op(words)?,
        "reference" => face.reference = words.unsigned()?,
        "compareMask" => face.compare_mask = words.unsigned()?,
        "writeMask" => face.write_mask = words.unsigned()?,
        _ => fail!("unknown member `{member}` of the stencil state"),
    }
    Ok(())
}

fn boolean(words: &mut Words) -> Result<bool> {
    named(words, "VK_", &[("true", true), ("false", false)])
}

fn front_face(words: &mut Words) -> Result<FrontFace> {
    let table = [("COUNTER_CLOCKWISE", FrontFace::CounterClockwise), ("CLOCKWISE", FrontFace::Clockwise)];
    named(words, "VK_FRONT_FACE_", &table)
}

fn cull_mode(words: &mut Words) -> Result<CullMode> {
    let bits = [("NONE", 0), ("FRONT_BIT", 1), ("BACK_BIT", 2), ("FRONT_AND_BACK", 3)];
    Ok(CullMode::from_vk(flags(words, "VK_CULL_MODE_", &bits)?).unwrap_or(CullMode::FrontAndBack))
}

/// Reads names of bits, joined by `|`.
fn flags(words: &mut Words, prefix: &str, bits: &Table<u32>) -> Result<u32> {
    let mut all = named(words, prefix, bits)?;
    while words.accept("|") {
        all |= named(words, prefix, bits)?;
    }
    Ok(all)
}
