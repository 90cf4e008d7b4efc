//! Allocation across labels, jumps and calls.
//!
//! When the pass reaches a label, it chooses what the registers hold there. Every jump to the
//! label then gets the moves that bring its own state into line.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::liveness::{Interval, Position};
use super::moves::sequence;
use super::{Allocator, Move, Place, State};
use crate::machine::{Label, Program, Step, VReg};
use crate::register::{Class, Reg, RegSet};

/// A jump or a branch that waits for its label.
struct Edge {
    at: Position,
    state: State,
    arguments: Vec<VReg>,
}

/// What is known about a label.
#[derive(Default)]
pub struct Target {
    edges: Vec<Edge>,
    /// For a loop that has been entered, the state at its top.
    state: Option<Box<State>>,
}

impl Allocator<'_> {
    pub(super) fn branch(&mut self, label: Label) {
        let edge = Edge { at: self.at, state: self.state.clone(), arguments: Vec::new() };
        self.labels[label.index()].edges.push(edge);
    }

    pub(super) fn jump(&mut self, label: Label, arguments: &[VReg]) {
        let edge = Edge { at: self.at, state: self.state.clone(), arguments: arguments.to_vec() };
        match self.labels[label.index()].state.take() {
            Some(top) => self.connect(&edge, label, &top),
            None => self.labels[label.index()].edges.push(edge),
        }
    }

    pub(super) fn label(&mut self, label: Label, steps: &[Step]) {
        self.loops.retain(|outer| outer.end > self.at);
        let edges = std::mem::take(&mut self.labels[label.index()].edges);
        let state = match (edges.last(), self.liveness.loop_at(label)) {
            (None, _) if label == Program::ENTRY => self.entry_state(),
            (None, _) => State::EMPTY,
            (Some(last), None) => self.join_state(label, last, &edges),
            (Some(last), Some(span)) => {
                self.loops.push(span);
                let state = self.loop_state(label, last, span, steps);
                self.labels[label.index()].state = Some(Box::new(state.clone()));
                state
            }
        };
        edges.iter().for_each(|edge| self.connect(edge, label, &state));
        self.adopt(&state);
    }

    pub(super) fn call(&mut self, arguments: [VReg; 4]) {
        let before = self.state.clone();
        let after = before.filtered(|reg, _| RegSet::CALLEE_SAVED.contains(reg));
        let passed = arguments.into_iter().zip(Reg::ARGUMENTS);
        let moves = passed.map(|(vreg, reg)| Move { to: Place::Reg(reg), from: self.place_of(vreg) });
        self.transfer(self.at, &before, &after, self.at, moves.collect());
        self.adopt(&after);
    }

    fn entry_state(&self) -> State {
        let mut state = State::EMPTY;
        let parameters = self.program.parameters(Program::ENTRY).iter().zip(Reg::ARGUMENTS);
        parameters.for_each(|(&vreg, reg)| state.put(reg, vreg, true));
        state
    }

    /// The state of the last edge, which falls through, less what other edges would have to load
    /// though it may never be needed.
    fn join_state(&self, label: Label, last: &Edge, edges: &[Edge]) -> State {
        let mut state = last.state.filtered(|reg, vreg| {
            let everywhere = || edges.iter().all(|edge| edge.state.find(vreg).is_some());
            self.liveness.crosses(vreg, self.at) && (last.state.dirty.contains(reg) || everywhere())
        });
        let shares_home =
            |parameter, argument| self.home(parameter) == self.home(argument) && last.state.find(argument).is_none();
        let passed = self.passed(label, last).filter(|&(to, from)| !shares_home(to, from));
        self.seat(&mut state, &last.state, &passed.collect::<Vec<_>>(), true);
        state
    }

    /// Seats the loop's parameters, and then as many of the values from outside as leave room
    /// for its own work.
    fn loop_state(&mut self, label: Label, entry: &Edge, span: Interval, steps: &[Step]) -> State {
        let mut carried: Vec<_> = self.passed(label, entry).collect();
        carried.sort_by_cached_key(|&(parameter, _)| self.find_next_use(parameter));
        let invariants = self.invariants(entry, &steps[span.start as usize..span.end as usize]);
        let mut state = State::EMPTY;
        for class in Class::ALL {
            let in_class = |&(vreg, _): &(VReg, VReg)| self.program.kind(vreg).class() == class;
            let registers = class.allocatable(self.program.isa).len();
            let room = registers.saturating_sub(self.liveness.growth(span, class) + 1);
            let most = room.max(registers / 2);
            let carried: Vec<_> = carried.iter().copied().filter(in_class).take(most).collect();
            let room = room.saturating_sub(carried.len());
            let kept = invariants.iter().map(|&vreg| (vreg, vreg)).filter(in_class).take(room);
            self.seat(&mut state, &entry.state, &carried, true);
            // These are stored on the way in, so that the loop need never do it.
            self.seat(&mut state, &entry.state, &kept.collect::<Vec<_>>(), false);
        }
        state
    }

    /// The values from outside that `body` reads, most used first, and then those that only
    /// pass through it in registers.
    fn invariants(&self, entry: &Edge, body: &[Step]) -> Vec<VReg> {
        let mut uses = FxHashMap::<VReg, u32>::default();
        let mut count = |vreg, weight| {
            if self.liveness.crosses(vreg, self.at) {
                *uses.entry(vreg).or_default() += weight;
            }
        };
        entry.state.contents().for_each(|(_, vreg)| count(vreg, 0));
        body.iter().for_each(|step| step.for_each_input(|vreg| count(vreg, 1)));
        let mut ranked: Vec<_> = uses.into_iter().collect();
        ranked.sort_unstable_by_key(|&(vreg, uses)| (Reverse(uses), vreg));
        ranked.into_iter().map(|(vreg, _)| vreg).collect()
    }

    /// The label's live parameters, each with its argument on `edge`.
    fn passed<'e>(&'e self, label: Label, edge: &'e Edge) -> impl Iterator<Item = (VReg, VReg)> {
        let parameters = self.program.parameters(label).iter().copied();
        parameters.zip(edge.arguments.iter().copied()).filter(|&(parameter, _)| {
            let Interval { start, end } = self.liveness.intervals[parameter];
            start < end
        })
    }

    /// Gives each value a register while there are any, if possible the one that its source has
    /// in `before`.
    fn seat(&self, state: &mut State, before: &State, values: &[(VReg, VReg)], dirty: bool) {
        let mut unseated = Vec::new();
        for &(vreg, source) in values {
            match before.find(source).filter(|&reg| !state.occupied.contains(reg)) {
                Some(reg) => state.put(reg, vreg, dirty),
                None => unseated.push(vreg),
            }
        }
        for vreg in unseated {
            let free = self.program.kind(vreg).class().allocatable(self.program.isa) - state.occupied;
            if let Some(reg) = (free - before.occupied).cheapest().or(free.cheapest()) {
                state.put(reg, vreg, dirty);
            }
        }
    }

    fn connect(&mut self, edge: &Edge, label: Label, target: &State) {
        let moves = self.passed(label, edge).map(|(parameter, argument)| Move {
            to: self.place_in(target, parameter),
            from: self.place_in(&edge.state, argument),
        });
        let arrival = self.liveness.labels[label.index()].0;
        self.transfer(edge.at, &edge.state, target, arrival, moves.collect());
    }

    /// Adds to `moves` those that take the values live at `arrival` from one state to another,
    /// and puts them all before the step at `at`.
    fn transfer(&mut self, at: Position, from: &State, to: &State, arrival: Position, mut moves: Vec<Move>) {
        let survives = |&(_, vreg): &(Reg, VReg)| self.liveness.crosses(vreg, arrival);
        for (reg, vreg) in from.contents().filter(survives) {
            let stays_dirty = || to.find(vreg).is_some_and(|reg| to.dirty.contains(reg));
            if from.dirty.contains(reg) && !stays_dirty() {
                moves.push(Move { to: self.home(vreg), from: Place::Reg(reg) });
            }
        }
        for (reg, vreg) in to.contents().filter(survives) {
            if from.value(reg) != Some(vreg) && self.liveness.intervals[vreg].start < at {
                moves.push(Move { to: Place::Reg(reg), from: self.place_in(from, vreg) });
            }
        }
        for step in sequence(self.program, &self.spares, &moves, to.occupied) {
            self.emit(at, step);
        }
    }

    fn place_in(&self, state: &State, vreg: VReg) -> Place {
        state.find(vreg).map_or(self.home(vreg), Place::Reg)
    }

    fn adopt(&mut self, state: &State) {
        self.state.contents().for_each(|(_, vreg)| self.location[vreg] = None);
        self.state = State::EMPTY;
        for (reg, vreg) in state.contents() {
            self.place(vreg, reg, state.dirty.contains(reg));
            self.used(vreg);
        }
    }
}
