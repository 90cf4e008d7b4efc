//! `SAMPLER`.

use ulpine::{AddressMode, BorderColor, Filter, Sampler};

use super::on_or_off;
use crate::fixed::compare_op;
use crate::problem::{Result, fail};
use crate::words::{Table, Words};

const FILTERS: &Table<Filter> = &[("nearest", Filter::Nearest), ("linear", Filter::Linear)];

const ADDRESS_MODES: &Table<AddressMode> = &[
    ("repeat", AddressMode::Repeat),
    ("mirrored_repeat", AddressMode::MirroredRepeat),
    ("clamp_to_edge", AddressMode::ClampToEdge),
    ("clamp_to_border", AddressMode::ClampToBorder),
    // Amber documents the first spelling and reads the second.
    ("mirrored_clamp_to_edge", AddressMode::MirrorClampToEdge),
    ("mirror_clamp_to_edge", AddressMode::MirrorClampToEdge),
];

const BORDERS: &Table<BorderColor> = &[
    ("float_transparent_black", BorderColor::TransparentBlack),
    ("int_transparent_black", BorderColor::TransparentBlack),
    ("float_opaque_black", BorderColor::OpaqueBlack),
    ("int_opaque_black", BorderColor::OpaqueBlack),
    ("float_opaque_white", BorderColor::OpaqueWhite),
    ("int_opaque_white", BorderColor::OpaqueWhite),
];

pub(super) fn parse(words: &mut Words) -> Result<Sampler> {
    let mut sampler = Sampler::new();
    let [mut magnify, mut minify] = [Filter::Nearest; 2];
    let mut address = [AddressMode::Repeat; 3];
    let (mut min_lod, mut max_lod, mut unnormalized) = (0.0, 1.0, false);
    while let Some(keyword) = words.next() {
        match keyword {
            "MAG_FILTER" => magnify = words.choice(FILTERS)?,
            "MIN_FILTER" => minify = words.choice(FILTERS)?,
            "ADDRESS_MODE_U" => address[0] = words.choice(ADDRESS_MODES)?,
            "ADDRESS_MODE_V" => address[1] = words.choice(ADDRESS_MODES)?,
            "ADDRESS_MODE_W" => address[2] = words.choice(ADDRESS_MODES)?,
            "BORDER_COLOR" => sampler = sampler.border(words.choice(BORDERS)?),
            "MIN_LOD" => min_lod = words.float()?,
            "MAX_LOD" => max_lod = words.float()?,
            "NORMALIZED_COORDS" => unnormalized = false,
            "UNNORMALIZED_COORDS" => (unnormalized, min_lod, max_lod) = (true, 0.0, 0.0),
            // The shader's instruction decides whether there is a comparison.
            "COMPARE" => _ = on_or_off(words)?,
            "COMPARE_OP" => sampler = sampler.compare(compare_op(words)?),
            _ => fail!("unknown option `{keyword}` of a sampler"),
        }
    }
    if max_lod < min_lod {
        fail!("MAX_LOD is less than MIN_LOD");
    }
    let sampler = sampler.filter(magnify, minify).address(address);
    Ok(sampler.lod_range(min_lod, max_lod).unnormalized(unnormalized))
}
