//! Samplers: the state that is compiled into a routine, and the numbers that it reads as it runs.

use crate::vulkan_enum;

vulkan_enum! {
    /// How texels, or mip levels, are combined: `VkFilter` or `VkSamplerMipmapMode`.
    Filter {
        /// The nearest one alone.
        #[default]
        Nearest = 0,
        /// The neighbours, weighted by distance.
        Linear = 1,
    }
}

vulkan_enum! {
    /// What lies beyond the edge of an image: `VkSamplerAddressMode`.
    AddressMode {
        /// Copies of the image.
        #[default]
        Repeat = 0,
        /// Copies, every other one mirrored.
        MirroredRepeat = 1,
        /// The texels of the edge.
        ClampToEdge = 2,
        /// The border colour.
        ClampToBorder = 3,
        /// One mirrored copy below zero, then the texels of the edge.
        MirrorClampToEdge = 4,
    }
}

/// The colour of the border, as floats or integers according to the image's format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BorderColor {
    /// (0, 0, 0, 0)
    #[default]
    TransparentBlack,
    /// (0, 0, 0, 1)
    OpaqueBlack,
    /// (1, 1, 1, 1)
    OpaqueWhite,
}

impl BorderColor {
    /// The colour of this `VkBorderColor`, be it the float or the integer one.
    pub fn from_vk(number: u32) -> Option<Self> {
        [Self::TransparentBlack, Self::OpaqueBlack, Self::OpaqueWhite].get(number as usize / 2).copied()
    }

    /// Whether a component is 1, and not 0.
    pub(crate) fn is_full(self, component: usize) -> bool {
        self == Self::OpaqueWhite || self == Self::OpaqueBlack && component == 3
    }
}

vulkan_enum! {
    /// What a linear filter makes of its texels and levels: `VkSamplerReductionMode`.
    Reduction {
        /// Their weighted average.
        #[default]
        WeightedAverage = 0,
        /// For each component, the least of those that have any weight.
        Min = 1,
        /// The greatest of those.
        Max = 2,
    }
}

vulkan_enum! {
    /// A comparison of a reference value, on the left, with a stored one: `VkCompareOp`.
    CompareOp {
        /// Always false.
        #[default]
        Never = 0,
        /// `<`
        Less = 1,
        /// `==`
        Equal = 2,
        /// `<=`
        LessOrEqual = 3,
        /// `>`
        Greater = 4,
        /// `!=`
        NotEqual = 5,
        /// `>=`
        GreaterOrEqual = 6,
        /// Always true.
        Always = 7,
    }
}

/// The part of a [`Sampler`] that is compiled into a routine. It is a few bytes, cheap to compare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SamplerState {
    pub(crate) magnify: Filter,
    pub(crate) minify: Filter,
    pub(crate) mipmap: Filter,
    pub(crate) address: [AddressMode; 3],
    pub(crate) border: BorderColor,
    pub(crate) custom_border: bool,
    pub(crate) compare: CompareOp,
    pub(crate) reduction: Reduction,
    pub(crate) separate_faces: bool,
    pub(crate) unnormalized: bool,
    pub(crate) anisotropic: bool,
}

/// How an image is sampled, like a `VkSampler`.
///
/// The default takes the nearest texel of the nearest level, repeats, and may use every level.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Sampler {
    pub(crate) lod_bias: f32,
    pub(crate) min_lod: f32,
    pub(crate) max_lod: f32,
    pub(crate) max_anisotropy: f32,
    pub(crate) custom_border: [u32; 4],
    pub(crate) state: SamplerState,
}

impl Default for Sampler {
    fn default() -> Self {
        let state = SamplerState::default();
        Self { lod_bias: 0.0, min_lod: 0.0, max_lod: 1000.0, max_anisotropy: 1.0, custom_border: [0; 4], state }
    }
}

impl Sampler {
    /// Vulkan's `maxSamplerLodBias`.
    pub const MAX_LOD_BIAS: f32 = 16.0;
    /// Vulkan's `maxSamplerAnisotropy`.
    pub const MAX_ANISOTROPY: f32 = 16.0;

    /// The default sampler.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the filters for magnified and for minified images.
    #[must_use]
    pub fn filter(mut self, magnify: Filter, minify: Filter) -> Self {
        (self.state.magnify, self.state.minify) = (magnify, minify);
        self
    }

    /// Sets the filter between mip levels.
    #[must_use]
    pub fn mipmap(mut self, filter: Filter) -> Self {
        self.state.mipmap = filter;
        self
    }

    /// Sets the address modes along u, v and w.
    #[must_use]
    pub fn address(mut self, modes: [AddressMode; 3]) -> Self {
        self.state.address = modes;
        self
    }

    /// Sets the colour for [`AddressMode::ClampToBorder`].
    #[must_use]
    pub fn border(mut self, color: BorderColor) -> Self {
        (self.state.border, self.state.custom_border, self.custom_border) = (color, false, [0; 4]);
        self
    }

    /// Sets any colour for [`AddressMode::ClampToBorder`], as the bits of four floats, or of four integers for
    /// an image of integers. It is clamped to the range of the image's format.
    #[must_use]
    pub fn custom_border(mut self, bits: [u32; 4]) -> Self {
        (self.state.border, self.state.custom_border, self.custom_border) = (BorderColor::default(), true, bits);
        self
    }

    /// Sets what linear filters make of their texels.
    #[must_use]
    pub fn reduction(mut self, reduction: Reduction) -> Self {
        self.state.reduction = reduction;
        self
    }

    /// With `false`, a filter stays on one face of a cube, and the address modes apply at its edges.
    #[must_use]
    pub fn seamless_cubes(mut self, seamless: bool) -> Self {
        self.state.separate_faces = !seamless;
        self
    }

    /// Sets the comparison that depth-comparing instructions apply.
    #[must_use]
    pub fn compare(mut self, op: CompareOp) -> Self {
        self.state.compare = op;
        self
    }

    /// Takes coordinates in texels instead of from 0 to 1.
    #[must_use]
    pub fn unnormalized(mut self, unnormalized: bool) -> Self {
        self.state.unnormalized = unnormalized;
        self
    }

    /// Sets what is added to the level of detail.
    #[must_use]
    pub fn lod_bias(mut self, bias: f32) -> Self {
        self.lod_bias = bounded(bias, -Self::MAX_LOD_BIAS, Self::MAX_LOD_BIAS);
        self
    }

    /// Sets the range that the level of detail is clamped to.
    #[must_use]
    pub fn lod_range(mut self, min: f32, max: f32) -> Self {
        [self.min_lod, self.max_lod] = [min, max].map(|lod| bounded(lod, f32::MIN, f32::MAX));
        self
    }

    /// Takes up to this many samples along a slanted footprint. 1 turns that off.
    #[must_use]
    pub fn anisotropy(mut self, max: f32) -> Self {
        self.max_anisotropy = bounded(max, 1.0, Self::MAX_ANISOTROPY);
        self.state.anisotropic = self.max_anisotropy > 1.0;
        self
    }
}

/// Clamps, and reads NaN as zero, so that routines need not expect one.
fn bounded(value: f32, low: f32, high: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value }.clamp(low, high)
}
