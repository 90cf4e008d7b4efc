//! Turns moves that must seem to happen at once into a sequence that the machine can run.

use rustc_hash::FxHashMap;

use super::{Move, Place};
use crate::machine::{Program, VReg};
use crate::register::{Class, Reg, RegSet};

/// Stack slots for when the registers run out, two for each class.
pub struct Spares {
    /// Holds the value that breaks a cycle.
    pub cycle: [VReg; 3],
    /// Holds a register that is borrowed to copy from memory to memory.
    pub borrowed: [VReg; 3],
}

pub struct Sequencer<'a> {
    pub program: &'a Program,
    pub spares: &'a Spares,
    /// The registers whose contents matter, before or after the moves.
    pub busy: RegSet,
    pub output: Vec<Move>,
}

impl Sequencer<'_> {
    /// Orders `moves`, whose destinations are distinct.
    pub fn sequence(mut self, moves: &[Move]) -> Vec<Move> {
        let mut sources = FxHashMap::default();
        let mut readers = FxHashMap::<Place, u32>::default();
        for &Move { to, from } in moves.iter().filter(|step| step.to != step.from) {
            sources.insert(to, from);
            *readers.entry(from).or_default() += 1;
        }
        for &Move { mut to, .. } in moves {
            // Writing a place that nobody reads may set its source free in turn.
            while readers.get(&to).is_none_or(|&count| count == 0)
                && let Some(from) = sources.remove(&to)
            {
                self.copy(to, from);
                readers.entry(from).and_modify(|count| *count -= 1);
                to = from;
            }
        }
        for step in moves {
            if sources.contains_key(&step.to) {
                self.rotate(step.to, &mut sources);
            }
        }
        self.output
    }

    /// Performs the cycle of moves through `first`.
    fn rotate(&mut self, first: Place, sources: &mut FxHashMap<Place, Place>) {
        let (class, busy) = (self.class(first), self.busy);
        let aside = match self.idle(class) {
            Some(reg) => {
                self.busy.insert(reg);
                Place::Reg(reg)
            }
            None => Place::Home(self.spares.cycle[class as usize]),
        };
        self.copy(aside, first);
        let mut to = first;
        while let Some(from) = sources.remove(&to) {
            self.copy(to, if from == first { aside } else { from });
            to = from;
        }
        self.busy = busy;
    }

    fn copy(&mut self, to: Place, from: Place) {
        let (Place::Home(_), Place::Home(_)) = (to, from) else {
            return self.output.push(Move { to, from });
        };
        let class = self.class(to);
        if let Some(reg) = self.idle(class) {
            self.copy(Place::Reg(reg), from);
            self.copy(to, Place::Reg(reg));
        } else if let Some(reg) = class.allocatable(self.program.isa).cheapest() {
            let (reg, kept) = (Place::Reg(reg), Place::Home(self.spares.borrowed[class as usize]));
            for (to, from) in [(kept, reg), (reg, from), (to, reg), (reg, kept)] {
                self.copy(to, from);
            }
        }
    }

    fn idle(&self, class: Class) -> Option<Reg> {
        (class.allocatable(self.program.isa) - self.busy).cheapest()
    }

    fn class(&self, place: Place) -> Class {
        match place {
            Place::Reg(reg) => reg.class(),
            Place::Home(vreg) => self.program.kind(vreg).class(),
        }
    }
}
