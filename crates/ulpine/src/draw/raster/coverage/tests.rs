use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// The fill rule as the specification has it: a centre on an edge is inside if it would be after
/// moving a little to the right, and far less down.
fn covers(corners: [[i32; 2]; 3], pixel: [i32; 2]) -> bool {
    let scaled = |value: i32| i128::from(value) << 64;
    let centre = both(|axis| scaled(pixel[axis] * SUBPIXELS + SUBPIXELS / 2) + [1 << 32, 1][axis]);
    let sides = [0, 1, 2].map(|i| {
        let (from, to) = (corners[i], corners[(i + 1) % 3]);
        let across = both(|axis| i128::from(to[axis] - from[axis]));
        (across[0] * (centre[1] - scaled(from[1])) - across[1] * (centre[0] - scaled(from[0]))).signum()
    });
    sides == [1; 3] || sides == [-1; 3]
}

fn pixels(coverage: &Coverage, block: Option<[i32; 2]>) -> Vec<[i32; 2]> {
    let mut pixels = Vec::new();
    for &CoveredQuad { position: [x, y], coverage } in coverage.quads() {
        assert!(x % 2 == 0 && y % 2 == 0 && coverage != 0);
        pixels.extend((0..4).filter(|i| coverage >> i & 1 == 1).map(|i| [x + i % 2, y + i / 2]));
    }
    for span in coverage.spans() {
        let [width, height] = block.expect("no spans without a block");
        assert!(span.start % width == 0 && span.end % width == 0 && span.start < span.end);
        pixels.extend((0..height).flat_map(|y| (span.start..span.end).map(move |x| [x, span.y + y])));
    }
    pixels.sort_unstable();
    pixels
}

/// Near the tile at (1, 1) or far from it, and often on a grid that puts centres on edges.
fn triangle() -> impl Strategy<Value = [[i32; 2]; 3]> {
    let reach = prop::sample::select(vec![4, 20, 100, 1000, 200_000]);
    (reach, prop::sample::select(vec![1, SUBPIXELS / 2])).prop_flat_map(|(reach, grid)| {
        let steps = reach * SUBPIXELS / grid;
        let near = move |pixel: i32| (-steps..steps).prop_map(move |n| pixel * SUBPIXELS + n * grid);
        prop::array::uniform3([near(TILE[0] + 10), near(TILE[1] + 10)])
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(400)
    })]

    #[test]
    fn coverage_follows_the_fill_rule(
        corners in triangle(),
        offset in [0..8, 0..8],
        extent in [1..140_u32, 1..40_u32],
        block in prop::sample::select(vec![None, Some([2, 2]), Some([8, 2]), Some([8, 8])]),
    ) {
        let along = |axis: usize| corners.into_iter().map(move |corner| corner[axis] >> DrawState::SUBPIXEL_BITS);
        let bounds = Rect {
            min: both(|axis| along(axis).fold(i32::MAX, i32::min)),
            max: both(|axis| along(axis).fold(i32::MIN, i32::max) + 1),
        };
        let scissor = Rect::new(both(|axis| TILE[axis] + offset[axis]), extent);
        let area = bounds.intersection(scissor).intersection(Rect::tile([1, 1]));
        prop_assume!(!area.is_empty() && doubled_area(corners) != 0);
        let mut coverage = Coverage::default();
        coverage.cover(corners, area, block);
        let all = (area.min[0]..area.max[0]).flat_map(|x| (area.min[1]..area.max[1]).map(move |y| [x, y]));
        let expected: Vec<_> = all.filter(|&pixel| covers(corners, pixel)).collect();
        prop_assert_eq!(pixels(&coverage, block), expected);
    }
}
