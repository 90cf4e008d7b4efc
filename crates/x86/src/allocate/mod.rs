//! Register allocation, in one pass from top to bottom.
//!
//! When the registers run out, the value whose next use is furthest away leaves (Belady's rule,
//! carried over to loops as by Braun and Hack, CC 2009). Constants are never stored, and what is
//! in memory is read from there by the instruction itself where x86 allows. This file handles
//! straight-line code, `edges` the labels, jumps and calls.

mod check;
mod edges;
mod homes;
mod liveness;
mod moves;
mod state;

pub use check::check;
use homes::Families;
use liveness::{Interval, Liveness, Position};
use moves::Spares;
use state::State;

use crate::inst::{Inst, Role};
use crate::machine::{Kind, PerVReg, Program, Step, VReg};
use crate::register::{Class, Reg, RegSet};

/// Where a value can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Reg(Reg),
    /// The stack slot of a virtual register, or the pool entry of a constant.
    Home(VReg),
}

/// A copy. At most one side is a home.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub to: Place,
    pub from: Place,
}

/// What the allocator adds to a program, beside the registers in its instructions.
pub struct Allocation {
    /// Moves, in order, each with the position of the step that it comes before.
    moves: Vec<(Position, Move)>,
    /// The offset of each home from the stack pointer.
    pub slots: PerVReg<u32>,
    pub frame_bytes: u32,
    /// The registers that the routine writes.
    pub clobbered: RegSet,
}

impl Allocation {
    /// The moves to make before each of the steps from `first` on.
    pub fn moves_from(&self, first: usize) -> impl Iterator<Item = &[(Position, Move)]> {
        let mut rest = &self.moves[self.moves.partition_point(|(at, _)| (*at as usize) < first)..];
        (first as Position..).map(move |position| {
            let count = rest.iter().take_while(|(at, _)| *at == position).count();
            rest.split_off(..count).unwrap_or_default()
        })
    }
}

/// Assigns registers to the operands of `program`.
pub fn allocate(program: &mut Program) -> Allocation {
    let mut spares = || [Kind::Vector, Kind::General, Kind::Mask].map(|kind| program.vreg(kind));
    let spares = Spares { cycle: spares(), borrowed: spares() };
    let liveness = Liveness::new(program);
    let mut families = Families::new(program, &liveness);
    spares.cycle.iter().chain(&spares.borrowed).for_each(|&spare| families.reserve(spare));

    let mut steps = std::mem::take(&mut program.steps);
    let mut allocator = Allocator {
        program,
        liveness,
        families,
        spares,
        at: 0,
        loops: vec![Interval { start: 0, end: steps.len() as Position }],
        state: State::EMPTY,
        location: PerVReg::new(program, None),
        next_use: [0; Reg::COUNT],
        favourite: PerVReg::new(program, None),
        labels: (0..program.label_count()).map(|_| edges::Target::default()).collect(),
        moves: Vec::new(),
        read_from_home: PerVReg::new(program, false),
        clobbered: RegSet::EMPTY,
    };
    for at in 0..steps.len() {
        allocator.at = at as Position;
        match &mut steps[at] {
            Step::Inst(inst) => allocator.instruction(inst),
            &mut Step::Label(label) => allocator.label(label, &steps),
            Step::Jump(label, arguments) => allocator.jump(*label, arguments),
            Step::Branch(_, label) => allocator.branch(*label),
            Step::Call(arguments) => allocator.call(*arguments),
            Step::Return => {}
        }
    }
    let allocation = allocator.finish();
    program.steps = steps;
    allocation
}

struct Allocator<'a> {
    program: &'a Program,
    liveness: Liveness,
    families: Families,
    spares: Spares,
    at: Position,
    /// The loops around `at`, innermost last. The first is the whole routine.
    loops: Vec<Interval>,
    state: State,
    /// The inverse of `state`.
    location: PerVReg<Option<Reg>>,
    next_use: [Position; Reg::COUNT],
    /// For each family, the register that it last had. Taking it again saves a move at a jump.
    favourite: PerVReg<Option<Reg>>,
    labels: Vec<edges::Target>,
    moves: Vec<(Position, Move)>,
    /// For each family, whether its stores are of any use.
    read_from_home: PerVReg<bool>,
    clobbered: RegSet,
}

impl Allocator<'_> {
    /// A load pays for itself if it saves this many later operands from reading memory.
    const USES_WORTH_A_LOAD: usize = 3;
    /// How many steps ahead a free register is trusted to stay free.
    const HORIZON: Position = 48;

    fn instruction(&mut self, inst: &mut Inst) {
        self.arrange(inst);
        let foldable = inst.foldable();
        let mut pinned = RegSet::EMPTY;
        inst.inputs().filter_map(|(_, vreg)| self.location[vreg]).for_each(|reg| pinned.insert(reg));
        for (role, vreg) in inst.inputs() {
            if role == Role::Tied {
                continue;
            }
            let location = self.location[vreg];
            if location.is_none() && foldable == Some(role) && self.should_fold(inst, vreg, pinned) {
                self.read_from_home[self.families.head(vreg)] = true;
                continue;
            }
            let mut reg = location.unwrap_or_else(|| self.load(vreg, pinned));
            pinned.insert(reg);
            if (role, reg) == (Role::Index, Reg::NO_INDEX) {
                reg = self.load(vreg, pinned);
                pinned.insert(reg);
            }
            inst.assign(role, reg);
        }
        let tied = inst.def().zip(inst.vreg(Role::Tied));
        let tied_reg = tied.map(|(def, tied)| self.overwritable_copy(tied, def, pinned));
        inst.inputs().for_each(|(_, vreg)| self.used(vreg));
        if let Some(def) = inst.def() {
            let reg = tied_reg.unwrap_or_else(|| self.vacate(def, RegSet::EMPTY));
            inst.assign(Role::Def, reg);
            inst.assign(Role::Tied, reg);
            self.place(def, reg, true);
            self.used(def);
        }
    }

    /// Permutes the operands so that the one to be overwritten is dying and the one that may be
    /// in memory is there.
    fn arrange(&self, inst: &mut Inst) {
        let mut roles = inst.exchangeable();
        let family = inst.def().map(|def| self.families.head(def));
        if let [Role::Tied, rest @ ..] = roles {
            let cost = |vreg: VReg| match self.location[vreg] {
                Some(_) if self.dies(vreg) => u8::from(Some(self.families.head(vreg)) != family),
                None => 2,
                Some(_) => 3,
            };
            let best = roles.iter().min_by_key(|&&role| inst.vreg(role).map(cost));
            if let Some(&best) = best.filter(|&&best| best != Role::Tied) {
                inst.exchange(Role::Tied, best);
            }
            roles = rest;
        }
        let at_home = |role| inst.vreg(role).is_some_and(|vreg| self.location[vreg].is_none());
        if let [first, second] = *roles
            && at_home(first)
            && !at_home(second)
        {
            inst.exchange(first, second);
        }
    }

    /// Whether `inst` can and should read `vreg` from its home.
    fn should_fold(&mut self, inst: &Inst, vreg: VReg, pinned: RegSet) -> bool {
        let kind = self.program.kind(vreg);
        if !inst.opcode.spec().reads_from_memory(kind, inst.wide) {
            return false;
        }
        let uses = self.liveness.uses_after(vreg, self.at);
        let Some(&payback) = uses.get(Self::USES_WORTH_A_LOAD - 1) else { return true };
        if self.free(kind.class()).cheapest().is_some() {
            return payback > self.at + Self::HORIZON;
        }
        let victim = self.victim(kind.class(), pinned);
        self.state.dirty.contains(victim) || payback >= self.next_use[victim.index()]
    }

    /// A register that holds `tied` and may be overwritten with `def`.
    fn overwritable_copy(&mut self, tied: VReg, def: VReg, mut pinned: RegSet) -> Reg {
        let from = self.place_of(tied);
        if let Place::Reg(reg) = from {
            if self.dies(tied) {
                return reg;
            }
            pinned.remove(reg);
        }
        let reg = self.vacate(def, pinned);
        self.emit(self.at, Move { to: Place::Reg(reg), from });
        reg
    }

    /// Brings `vreg` from where it is to a register that is not pinned.
    fn load(&mut self, vreg: VReg, pinned: RegSet) -> Reg {
        let reg = self.vacate(vreg, pinned);
        let dirty = self.location[vreg].is_some_and(|old| self.state.dirty.contains(old));
        self.emit(self.at, Move { to: Place::Reg(reg), from: self.place_of(vreg) });
        self.release(vreg);
        self.place(vreg, reg, dirty);
        reg
    }

    /// Finds a register for `vreg` that is not pinned, and empties it.
    fn vacate(&mut self, vreg: VReg, pinned: RegSet) -> Reg {
        let class = self.program.kind(vreg).class();
        let free = self.free(class);
        let favourite = self.favourite[self.families.head(vreg)].filter(|&reg| free.contains(reg));
        favourite.or(free.cheapest()).unwrap_or_else(|| {
            let reg = self.victim(class, pinned);
            if let Some(old) = self.state.value(reg) {
                if self.state.dirty.contains(reg) {
                    self.emit(self.at, Move { to: self.home(old), from: Place::Reg(reg) });
                }
                self.release(old);
            }
            reg
        })
    }

    fn free(&self, class: Class) -> RegSet {
        class.allocatable(self.program.isa) - self.state.occupied
    }

    /// The register that it costs least to empty. One that needs no store is preferred.
    fn victim(&self, class: Class, pinned: RegSet) -> Reg {
        let candidates = class.allocatable(self.program.isa) - pinned;
        let merit = |reg: &Reg| {
            let distance = self.next_use[reg.index()].saturating_sub(self.at);
            if self.state.dirty.contains(*reg) { distance } else { 3 * distance }
        };
        candidates.max_by_key(merit).expect("no instruction pins all the registers of a class")
    }

    fn place(&mut self, vreg: VReg, reg: Reg, dirty: bool) {
        self.state.put(reg, vreg, dirty);
        self.location[vreg] = Some(reg);
        self.favourite[self.families.head(vreg)] = Some(reg);
        self.clobbered.insert(reg);
    }

    fn release(&mut self, vreg: VReg) {
        if let Some(reg) = self.location[vreg].take() {
            self.state.clear(reg);
        }
    }

    /// Notes that the current step is done with `vreg`.
    fn used(&mut self, vreg: VReg) {
        match self.location[vreg] {
            Some(_) if self.dies(vreg) => self.release(vreg),
            Some(reg) => self.next_use[reg.index()] = self.find_next_use(vreg),
            None => {}
        }
    }

    fn find_next_use(&mut self, vreg: VReg) -> Position {
        self.liveness.next_use(vreg, self.at, self.loops[self.loops.len() - 1])
    }

    fn dies(&self, vreg: VReg) -> bool {
        self.liveness.intervals[vreg].end <= self.at
    }

    fn home(&self, vreg: VReg) -> Place {
        Place::Home(self.families.head(vreg))
    }

    fn place_of(&self, vreg: VReg) -> Place {
        self.location[vreg].map_or(self.home(vreg), Place::Reg)
    }

    fn emit(&mut self, before: Position, step: Move) {
        if step.to == step.from {
            return;
        }
        if let Place::Home(head) = step.from {
            self.read_from_home[head] = true;
        }
        if let Place::Reg(reg) = step.to {
            self.clobbered.insert(reg);
        }
        self.moves.push((before, step));
    }

    fn finish(mut self) -> Allocation {
        let is_read = |head| self.read_from_home[head];
        self.moves.retain(|(_, step)| !matches!(step.to, Place::Home(head) if !is_read(head)));
        self.moves.sort_by_key(|(at, _)| *at);
        let on_stack = |&head: &VReg| is_read(head) && self.program.values[head].constant.is_none();
        let heads = self.program.vregs().filter(on_stack).collect();
        let (slots, frame_bytes) = self.families.lay_out(self.program, heads);
        Allocation { moves: self.moves, slots, frame_bytes, clobbered: self.clobbered }
    }
}
