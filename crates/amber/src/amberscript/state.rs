//! The fixed-function state in a pipeline block.

use ulpine::draw::Viewport;

use super::on_or_off;
use crate::fixed::{Fixed, blend_factor, blend_op, compare_op, polygon_mode, stencil_op};
use crate::problem::{Result, fail};
use crate::words::Words;

pub(super) fn parse(words: &mut Words, keyword: &str, fixed: &mut Fixed) -> Result<()> {
    match keyword {
        "VIEWPORT" => fixed.draw = fixed.draw.viewport(viewport(words)?),
        "POLYGON_MODE" => fixed.draw = fixed.draw.polygon_mode(polygon_mode(words)?),
        // Only tessellation reads it, and a script with that has been skipped.
        "PATCH_CONTROL_POINTS" => _ = words.unsigned()?,
        "DEPTH" => words.block(|words, keyword| depth(words, keyword, fixed))?,
        "STENCIL" => stencil(words, fixed)?,
        "BLEND" => {
            fixed.blended = true;
            words.block(|words, keyword| blend(words, keyword, fixed))?;
        }
        _ => fail!("unknown command `{keyword}` in a pipeline"),
    }
    Ok(())
}

fn viewport(words: &mut Words) -> Result<Viewport> {
    let origin = words.array(Words::float)?;
    let size = words.after("SIZE", |words| words.array(Words::float))?;
    let (mut near, mut far) = (0.0, 1.0);
    while let Some(keyword) = words.next() {
        match keyword {
            "MIN_DEPTH" => near = words.float()?,
            "MAX_DEPTH" => far = words.float()?,
            _ => fail!("unknown option `{keyword}` of VIEWPORT"),
        }
    }
    Ok(Viewport::new(origin, size).depth_range(near, far))
}

fn depth(words: &mut Words, keyword: &str, fixed: &mut Fixed) -> Result<()> {
    let mut value = |name| words.after(name, Words::float);
    match keyword {
        "BOUNDS" => (fixed.bounds_test, fixed.bounds) = (true, [value("min")?, value("max")?]),
        "BIAS" => {
            (fixed.biased, fixed.bias) = (true, [value("constant")?, value("clamp")?, value("slope")?]);
        }
        "TEST" => fixed.depth_test = on_or_off(words)?,
        "WRITE" => fixed.depth_write = on_or_off(words)?,
        "COMPARE_OP" => fixed.depth_compare = compare_op(words)?,
        "CLAMP" => fixed.draw = fixed.draw.depth_clamp(on_or_off(words)?),
        _ => fail!("unknown option `{keyword}` of DEPTH"),
    }
    Ok(())
}

fn stencil(words: &mut Words, fixed: &mut Fixed) -> Result<()> {
    let sides: &[usize] = words.choice(&[("front", &[0][..]), ("back", &[1]), ("front_and_back", &[0, 1])])?;
    words.block(|words, keyword| {
        let start = *words;
        for &side in sides {
            *words = start;
            let face = &mut fixed.faces[side];
            match keyword {
                "TEST" => fixed.stencil_test = on_or_off(words)?,
                "FAIL_OP" => face.fail = stencil_op(words)?,
                "PASS_OP" => face.pass = stencil_op(words)?,
                "DEPTH_FAIL_OP" => face.depth_fail = stencil_op(words)?,
                "COMPARE_OP" => face.compare = compare_op(words)?,
                "COMPARE_MASK" => face.compare_mask = words.unsigned()?,
                "WRITE_MASK" => face.write_mask = words.unsigned()?,
                "REFERENCE" => face.reference = words.unsigned()?,
                _ => fail!("unknown option `{keyword}` of STENCIL"),
            }
        }
        Ok(())
    })
}

fn blend(words: &mut Words, keyword: &str, fixed: &mut Fixed) -> Result<()> {
    let [color, alpha] = &mut fixed.equations;
    match keyword {
        "SRC_COLOR_FACTOR" => color.source = blend_factor(words)?,
        "DST_COLOR_FACTOR" => color.destination = blend_factor(words)?,
        "COLOR_OP" => color.op = blend_op(words)?,
        "SRC_ALPHA_FACTOR" => alpha.source = blend_factor(words)?,
        "DST_ALPHA_FACTOR" => alpha.destination = blend_factor(words)?,
        "ALPHA_OP" => alpha.op = blend_op(words)?,
        _ => fail!("unknown option `{keyword}` of BLEND"),
    }
    Ok(())
}
