//! A pipeline's fixed-function state, which scripts set a field at a time, and its names.
//!
//! VkScript spells a value as Vulkan does, `VK_BLEND_OP_ADD`; AmberScript as just `add`.

use ulpine::draw::{
    Blend, BlendFactor, BlendOp, ColorTarget, DepthStencil, DrawState, LogicOp, PolygonMode, StencilOp, StencilTest,
    StencilValues, Topology,
};
use ulpine::{CompareOp, Format};

use crate::problem::{Problem, Result};
use crate::words::{Table, Words};

#[derive(Clone)]
pub(crate) struct Fixed {
    /// The state whose fields have setters of their own.
    pub draw: DrawState,
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_compare: CompareOp,
    pub bounds_test: bool,
    pub bounds: [f32; 2],
    pub biased: bool,
    /// Constant, clamp and slope.
    pub bias: [f32; 3],
    pub stencil_test: bool,
    /// Front and back.
    pub faces: [Face; 2],
    pub blended: bool,
    /// Colour and alpha.
    pub equations: [Equation; 2],
    pub uses_logic_op: bool,
    pub logic_op: LogicOp,
    pub write_mask: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Face {
    pub compare: CompareOp,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
    pub reference: u32,
    pub compare_mask: u32,
    pub write_mask: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Equation {
    pub source: BlendFactor,
    pub op: BlendOp,
    pub destination: BlendFactor,
}

impl Default for Fixed {
    fn default() -> Self {
        let face = Face {
            compare: CompareOp::Always,
            fail: StencilOp::Keep,
            depth_fail: StencilOp::Keep,
            pass: StencilOp::Keep,
            reference: 0,
            compare_mask: u32::MAX,
            write_mask: u32::MAX,
        };
        let replace = Equation { source: BlendFactor::One, op: BlendOp::Add, destination: BlendFactor::Zero };
        Self {
            draw: DrawState::new(),
            depth_test: false,
            depth_write: false,
            depth_compare: CompareOp::Always,
            bounds_test: false,
            bounds: [0.0; 2],
            biased: false,
            bias: [0.0; 3],
            stencil_test: false,
            faces: [face; 2],
            blended: false,
            equations: [replace; 2],
            uses_logic_op: false,
            logic_op: LogicOp::Clear,
            write_mask: 0b1111,
        }
    }
}

impl Fixed {
    pub fn draw_state(&self, topology: Topology) -> DrawState {
        let [front, back] = self
            .faces
            .map(|face| StencilValues::new(face.reference).compare_mask(face.compare_mask).write_mask(face.write_mask));
        let [constant, clamp, slope] = if self.biased { self.bias } else { [0.0; 3] };
        self.draw
            .topology(topology)
            .stencil(front, back)
            .depth_bias(constant, clamp, slope)
            .depth_bounds(self.bounds[0], self.bounds[1])
    }

    pub fn color_target(&self, format: Format) -> ColorTarget {
        let target = ColorTarget::new(format).write_mask(self.write_mask);
        let [color, alpha] = self.equations.map(|it| Blend::new(it.source, it.op, it.destination));
        if self.blended { target.blend(color, alpha) } else { target }
    }

    pub fn depth_target(&self, format: Format) -> DepthStencil {
        let mut target = DepthStencil::new(format).depth_bounds_test(self.bounds_test);
        if self.depth_test {
            target = target.depth_test(self.depth_compare, self.depth_write);
        }
        let [front, back] = self.faces.map(|face| {
            let test = StencilTest::new(face.compare);
            test.on_fail(face.fail).on_depth_fail(face.depth_fail).on_pass(face.pass)
        });
        if self.stencil_test { target.stencil_test(front, back) } else { target }
    }
}

/// Reads one of a table's names, in either case, with or without Vulkan's `prefix`.
pub(crate) fn named<T: Copy>(words: &mut Words, prefix: &str, table: &Table<T>) -> Result<T> {
    words.choice_by(table, |word, name| word.strip_prefix(prefix).unwrap_or(word).eq_ignore_ascii_case(name))
}

/// Reads a value of an enumeration whose `names` are given in the order of Vulkan's numbers.
fn numbered<T>(words: &mut Words, prefix: &str, names: &'static str, from_vk: fn(u32) -> Option<T>) -> Result<T> {
    let word = words.peek().unwrap_or_default();
    let table: Vec<_> = names.split(' ').zip(0..).collect();
    from_vk(named(words, prefix, &table)?).ok_or_else(|| Problem::lack(word))
}

pub(crate) fn compare_op(words: &mut Words) -> Result<CompareOp> {
    let table = [
        ("never", CompareOp::Never),
        ("less", CompareOp::Less),
        ("equal", CompareOp::Equal),
        ("less_or_equal", CompareOp::LessOrEqual),
        ("greater", CompareOp::Greater),
        ("not_equal", CompareOp::NotEqual),
        ("greater_or_equal", CompareOp::GreaterOrEqual),
        ("always", CompareOp::Always),
    ];
    named(words, "VK_COMPARE_OP_", &table)
}

pub(crate) fn stencil_op(words: &mut Words) -> Result<StencilOp> {
    let names = "keep zero replace increment_and_clamp decrement_and_clamp invert \
                 increment_and_wrap decrement_and_wrap";
    numbered(words, "VK_STENCIL_OP_", names, StencilOp::from_vk)
}

pub(crate) fn blend_factor(words: &mut Words) -> Result<BlendFactor> {
    let names = "zero one src_color one_minus_src_color dst_color one_minus_dst_color src_alpha \
                 one_minus_src_alpha dst_alpha one_minus_dst_alpha constant_color \
                 one_minus_constant_color constant_alpha one_minus_constant_alpha \
                 src_alpha_saturate src1_color one_minus_src1_color src1_alpha one_minus_src1_alpha";
    numbered(words, "VK_BLEND_FACTOR_", names, BlendFactor::from_vk)
}

pub(crate) fn blend_op(words: &mut Words) -> Result<BlendOp> {
    const ADVANCED: &str = "zero src dst src_over dst_over src_in dst_in src_out dst_out src_atop \
        dst_atop xor multiply screen overlay darken lighten color_dodge color_burn hard_light \
        soft_light difference exclusion invert invert_rgb linear_dodge linear_burn vivid_light \
        linear_light pin_light hard_mix hsl_hue hsl_saturation hsl_color hsl_luminosity plus \
        plus_clamped plus_clamped_alpha plus_darker minus minus_clamped contrast invert_org red \
        green blue";
    let word = words.peek().unwrap_or_default();
    if word.ends_with("_EXT") || ADVANCED.split(' ').any(|name| name == word) {
        return Err(Problem::lack(format_args!("VK_EXT_blend_operation_advanced, for `{word}`")));
    }
    let table = [
        ("add", BlendOp::Add),
        ("subtract", BlendOp::Subtract),
        ("reverse_subtract", BlendOp::ReverseSubtract),
        ("min", BlendOp::Min),
        ("max", BlendOp::Max),
        // AmberScript's spellings.
        ("substract", BlendOp::Subtract),
        ("reverse_substract", BlendOp::ReverseSubtract),
    ];
    named(words, "VK_BLEND_OP_", &table)
}

pub(crate) fn logic_op(words: &mut Words) -> Result<LogicOp> {
    let names = "clear and and_reverse copy and_inverted no_op xor or nor equivalent invert \
                 or_reverse copy_inverted or_inverted nand set";
    numbered(words, "VK_LOGIC_OP_", names, LogicOp::from_vk)
}

pub(crate) fn polygon_mode(words: &mut Words) -> Result<PolygonMode> {
    numbered(words, "VK_POLYGON_MODE_", "fill line point", PolygonMode::from_vk)
}

pub(crate) fn topology(words: &mut Words) -> Result<Topology> {
    let vulkan = "point_list line_list line_strip triangle_list triangle_strip triangle_fan \
                  line_list_with_adjacency line_strip_with_adjacency triangle_list_with_adjacency \
                  triangle_strip_with_adjacency patch_list";
    let opengl = "points lines line_strip triangles triangle_strip triangle_fan lines_adjacency \
                  line_strip_adjacency triangles_adjacency triangle_strip_adjacency patches";
    match words.peek() {
        Some(word) if word.starts_with("GL_") => numbered(words, "GL_", opengl, Topology::from_vk),
        _ => numbered(words, "VK_PRIMITIVE_TOPOLOGY_", vulkan, Topology::from_vk),
    }
}
