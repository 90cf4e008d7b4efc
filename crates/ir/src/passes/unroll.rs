//! Unrolls small loops whose number of turns is a constant.
//!
//! The count is found by running the loop on constants alone until its back edge cannot be reached. That
//! covers any counter (`i++`, `n >>= 1`, a float) and tells how much code is left once the constants are
//! folded. Only innermost loops are taken; the pipeline repeats the pass.

use rustc_hash::FxHashMap;

use super::cost;
use super::rewrite::Rewriter;
use crate::analysis::Regions;
use crate::eval::eval;
use crate::{Function, Op, SideTable, Value};

const MAX_TURNS: usize = 33;
/// The most code that a loop may become, in units of [`cost`].
const BUDGET: usize = 96;
/// The same for a few turns, such as over the neighbours of a cell, which have much in common.
const FEW_TURNS: usize = 5;
const FEW_TURNS_BUDGET: usize = 400;
/// The same where unrolling makes the indices of an array constant, which frees it from memory, or those
/// into memory of a known size, which frees them from arithmetic.
const ARRAY_BUDGET: usize = 640;

/// For each loop that was considered, in order, whether it was unrolled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unrolling(Vec<bool>);

/// Adds its choices to `made`. With a `model`, it repeats those in place of weighing the code.
pub(super) fn run(function: &Function, made: &mut Unrolling, model: Option<&Unrolling>) -> Option<Function> {
    let regions = Regions::new(function);
    let mut trial = Trial { function, regions: &regions, known: SideTable::new(function, None) };
    let loops: Vec<Value> = function.iter().filter(|(_, inst)| inst.op == Op::Loop).map(|(value, _)| value).collect();
    let innermost = |i: usize| loops.get(i + 1).is_none_or(|&next| regions.position(next) > regions.end(loops[i]));
    let mut choose = |region: Value| {
        let turns = match model.map(|model| model.0.get(made.0.len())) {
            None => trial.turns(region, true),
            Some(Some(true)) => trial.turns(region, false),
            Some(_) => None,
        };
        made.0.push(turns.is_some());
        Some((region, turns?))
    };
    let chosen: Vec<(Value, usize)> =
        (0..loops.len()).filter(|&i| innermost(i)).filter_map(|i| choose(loops[i])).collect();
    if chosen.is_empty() {
        return None;
    }

    let mut rw = Rewriter::new(function, &regions);
    let mut copied = 0;
    for (region, turns) in chosen {
        rw.copy_range(copied..regions.position(region));
        let mut edge = region;
        for _ in 0..turns {
            let carried = rw.values(&function[edge].args);
            rw.define_all(regions.phis(region), &carried);
            rw.copy_range(regions.body(region));
            edge = regions.jumps(region).first().copied().unwrap_or(region);
        }
        copied = regions.end(region) + 1;
    }
    rw.copy_range(copied..function.order.len());
    Some(rw.b.finish())
}

/// Runs loops on what is constant in them.
struct Trial<'f> {
    function: &'f Function,
    regions: &'f Regions,
    known: SideTable<Option<u64>>,
}

/// What the turns so far would unroll to.
#[derive(Default)]
struct Size {
    cost: usize,
    fixes_an_index: bool,
}

impl Trial<'_> {
    /// How many copies of the body replace the loop, if there are few and, where it `has_budget`, they are worth it.
    fn turns(&mut self, region: Value, has_budget: bool) -> Option<usize> {
        let mut size = Size::default();
        let mut carried: Vec<_> = self.function[region].args.iter().map(|&arg| self.function.constant(arg)).collect();
        for turns in 1..=MAX_TURNS {
            self.set_phis(region, &carried);
            let next = self.turn(region, &mut size);
            let budget = match turns {
                _ if size.fixes_an_index => ARRAY_BUDGET,
                ..=FEW_TURNS => FEW_TURNS_BUDGET,
                _ => BUDGET,
            };
            match next {
                None if turns == 1 => return Some(1),
                _ if has_budget && size.cost > budget => return None,
                None => return Some(turns),
                Some(next) => carried = next,
            }
        }
        None
    }

    /// Runs the body once, and returns what is known of the next turn if there may be one.
    fn turn(&mut self, region: Value, size: &mut Size) -> Option<Vec<Option<u64>>> {
        let (function, regions) = (self.function, self.regions);
        // What is known of the phis at the end of each region that is reached.
        let mut arrivals = FxHashMap::<Value, Vec<Option<u64>>>::default();
        let mut reachable = true;
        for &value in &function.order[regions.body(region)] {
            let inst = &function[value];
            let args: Vec<_> = inst.args.iter().map(|&arg| function.constant(arg).or(self.known[arg])).collect();
            match inst.op {
                Op::End => {
                    let closed = regions.parent(value).expect("an end closes a region");
                    reachable = arrivals.remove(&closed).inspect(|known| self.set_phis(closed, known)).is_some();
                }
                _ if !reachable => {}
                Op::If => {
                    arrivals.extend((args[0] != Some(1)).then_some((value, Vec::new())));
                    reachable = args[0] != Some(0);
                    size.cost += usize::from(args[0].is_none());
                }
                Op::Jump(target) => {
                    let merged = arrivals.entry(target).or_insert_with(|| args.clone());
                    merged
                        .iter_mut()
                        .zip(&args)
                        .filter(|(so_far, new)| so_far != new)
                        .for_each(|(slot, _)| *slot = None);
                }
                Op::Phi => {}
                Op::Alu(alu) if args.iter().all(Option::is_some) => {
                    let bits = [0, 1, 2].map(|i| args.get(i).copied().flatten().unwrap_or(0));
                    self.known[value] = Some(eval(alu, function[inst.args[args.len() - 1]].ty, bits));
                }
                op => {
                    self.known[value] = None;
                    size.cost += cost(op);
                    size.fixes_an_index |= matches!(op, Op::Get(_) | Op::Set(_)) && self.known[inst.args[0]].is_some();
                    size.fixes_an_index |= matches!(op, Op::Load(_)) && args[1].is_some();
                }
            }
        }
        arrivals.remove(&region)
    }

    fn set_phis(&mut self, region: Value, known: &[Option<u64>]) {
        self.regions.phis(region).iter().zip(known).for_each(|(&phi, &known)| self.known[phi] = known);
    }
}
