//! Judges a block of neighbouring floats quickly. Every result is compared with the reference, but only
//! one that could be the worst so far goes through the interval method.

use crate::cts::Model;
use crate::judge::Judge;
use crate::{Tier, reference};

/// The floats in a block. They differ by less than a thousandth.
pub(crate) const BLOCK: usize = 1 << 13;

/// Inside a block, the unrounded model allows at least this share of what it allows at the tighter end.
const SLACK_FLOOR: f64 = 0.9;

/// In the accurate tier, margins below this are not searched for. Its errors are all but those of rounding, so a
/// quarter of its results come near the worst.
const ACCURATE_MARGIN_FLOOR: f64 = 0.5;

/// A block of arguments, whose exact results are computed once for all tiers, if at all.
pub(crate) struct Block {
    xs: Vec<f32>,
    exact: Vec<f64>,
    has_exact: bool,
}

impl Block {
    pub fn new() -> Self {
        Block { xs: vec![0.0; BLOCK], exact: vec![0.0; BLOCK], has_exact: false }
    }

    /// Moves on to the floats whose bits, divided by [`BLOCK`], are `index`.
    pub fn move_to(&mut self, index: u32) {
        let first = index * BLOCK as u32;
        self.xs.iter_mut().enumerate().for_each(|(i, x)| *x = f32::from_bits(first + i as u32));
        self.has_exact = false;
    }

    pub fn arguments(&self) -> &[f32] {
        &self.xs
    }

    /// Leaves the same record as judging every result would, but for [`ACCURATE_MARGIN_FLOOR`].
    pub fn judge(&mut self, judge: &mut Judge, results: &[f32]) {
        let (first, last) = (self.xs[0], self.xs[BLOCK - 1]);
        let [low, high] = judge.subject.limits;
        let are_proper = || all(results.iter(), |&y| (low <= y) & (y <= high));
        let is_in_domain = judge.subject.is_in_domain(judge.tier, first);
        if !is_in_domain && first.abs() > std::f32::consts::PI && are_proper() {
            // Beyond π the CTS bounds no function that has a domain.
        } else if is_flat(results) {
            // The error is then largest at an end. The first float may be a zero or an infinity.
            [0, 1, BLOCK - 1].into_iter().for_each(|i| judge.judge([self.xs[i], 0.0], results[i]));
        } else if last.is_finite() && are_proper() {
            self.screen(judge, results, is_in_domain);
        } else {
            self.xs.iter().zip(results).for_each(|(&x, &y)| judge.judge([x, 0.0], y));
        }
    }

    fn screen(&mut self, judge: &mut Judge, results: &[f32], is_in_domain: bool) {
        if !std::mem::replace(&mut self.has_exact, true) {
            reference::fill(judge.subject, &self.xs, &mut self.exact);
        }
        let slack_at = |i: usize| judge.slack(Model::new(judge.tier).unrounded(), [self.xs[i], 0.0], self.exact[i]);
        let slack = SLACK_FLOOR * slack_at(0).min(slack_at(BLOCK - 1));
        let floor = if judge.tier == Tier::Accurate { ACCURATE_MARGIN_FLOOR } else { 0.0 };
        let harmless_to_margin = if slack.is_finite() { slack * judge.margin.value.max(floor) } else { slack };

        // Where the arguments are close, only a change of sign lets the results dip between the ends.
        let (a, b) = (self.exact[0], self.exact[BLOCK - 1]);
        let is_close = (self.xs[BLOCK - 1] - self.xs[0]).abs() < 1.0 || !judge.subject.is_periodic();
        let smallest = if is_close && a * b > 0.0 { a.abs().min(b.abs()) } else { 0.0 };
        let unit = if is_in_domain { judge.subject.ulp(judge.tier, smallest) } else { f64::INFINITY };
        let harmless = harmless_to_margin.min(unit * judge.error.value);

        let error = |(&y, &exact): (&f32, &f64)| (f64::from(y) - exact).abs();
        if all(results.iter().zip(&self.exact), |pair| error(pair) <= harmless) {
            return;
        }
        for (&x, pair @ (&y, &exact)) in self.xs.iter().zip(results.iter().zip(&self.exact)) {
            let is_harmless = error(pair) <= harmless
                || (error(pair) <= harmless_to_margin && judge.ulps([x, 0.0], exact, y) <= judge.error.value);
            if !is_harmless {
                judge.judge([x, 0.0], y);
            }
        }
    }
}

fn is_flat(results: &[f32]) -> bool {
    let first = results[0];
    match first.is_nan() {
        true => all(results.iter(), |y| y.is_nan()),
        false => first == results[BLOCK - 1] && all(results.iter(), |&y| y == first),
    }
}

/// [`Iterator::all`] without its early exit, which would keep it from being vectorised.
pub(crate) fn all<T>(items: impl Iterator<Item = T>, holds: impl Fn(T) -> bool) -> bool {
    items.fold(true, |so_far, item| so_far & holds(item))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Subject;

    #[test]
    fn one_bad_result_in_a_block_is_found() {
        let cases = [("sin", 1.0f32), ("sin", 5e5), ("log", 1.0), ("log", 1e30), ("exp", 1e-20), ("tanh", -0.3)];
        for (name, start) in cases {
            let subject = Subject::named(name).unwrap();
            let mut block = Block::new();
            block.move_to(start.to_bits() / BLOCK as u32);
            let mut results: Vec<f32> = block.xs.iter().map(|&x| subject.exact([x, 0.0]) as f32).collect();
            let mut quick = Judge::new(subject, Tier::Full);
            block.judge(&mut quick, &results);
            assert!(quick.error.value <= 0.5);

            let mut thorough = quick;
            results[777] = f32::from_bits(results[777].to_bits() - 2);
            block.judge(&mut quick, &results);
            block.xs.iter().zip(&results).for_each(|(&x, &y)| thorough.judge([x, 0.0], y));
            assert_eq!(quick.error.input[0], block.xs[777], "{name}({start})");
            assert_eq!((quick.error, quick.margin), (thorough.error, thorough.margin), "{name}({start})");
        }
    }
}
