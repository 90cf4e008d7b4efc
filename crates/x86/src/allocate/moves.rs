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

struct Sequencer<'a> {
    program: &'a Program,
    spares: &'a Spares,
    /// The registers that have their final value.
    settled: RegSet,
    /// Those that a move has yet to read.
    unread: RegSet,
    output: Vec<Move>,
}

/// Orders `moves`, whose destinations are distinct. Afterwards only the destinations and the
/// `occupied` registers hold anything of value.
pub fn sequence(program: &Program, spares: &Spares, moves: &[Move], occupied: RegSet) -> Vec<Move> {
    let moving = || moves.iter().filter(|step| step.to != step.from);
    let in_place = moves.iter().filter(|step| step.to == step.from);
    let settled = (occupied | registers(in_place.map(|step| step.to))) - registers(moving().map(|step| step.to));
    let unread = registers(moving().map(|step| step.from));
    Sequencer { program, spares, settled, unread, output: Vec::new() }.run(&moving().copied().collect::<Vec<_>>())
}

fn registers(places: impl IntoIterator<Item = Place>) -> RegSet {
    let mut set = RegSet::EMPTY;
    for place in places {
        if let Place::Reg(reg) = place {
            set.insert(reg);
        }
    }
    set
}

impl Sequencer<'_> {
    fn run(mut self, moves: &[Move]) -> Vec<Move> {
        let mut sources: FxHashMap<Place, Place> = moves.iter().map(|step| (step.to, step.from)).collect();
        let mut readers = FxHashMap::<Place, u32>::default();
        moves.iter().for_each(|step| *readers.entry(step.from).or_default() += 1);
        for &Move { mut to, .. } in moves {
            // Writing a place that nobody reads may set its source free in turn.
            while readers.get(&to).is_none_or(|&count| count == 0)
                && let Some(from) = sources.remove(&to)
            {
                self.copy(to, from);
                self.settled = self.settled | registers([to]);
                if *readers.entry(from).and_modify(|count| *count -= 1).or_default() == 0 {
                    self.unread = self.unread - registers([from]);
                }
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
        let class = self.class(first);
        let aside = self.idle(class).map_or(Place::Home(self.spares.cycle[class as usize]), Place::Reg);
        self.unread = self.unread | registers([aside]);
        self.copy(aside, first);
        let mut to = first;
        while let Some(from) = sources.remove(&to) {
            self.copy(to, if from == first { aside } else { from });
            to = from;
        }
        self.unread = self.unread - registers([aside]);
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
            // A register that has just been given back may as well stay borrowed.
            if self.output.pop_if(|last| last.from == kept).is_none() {
                self.copy(kept, reg);
            }
            for (to, from) in [(reg, from), (to, reg), (reg, kept)] {
                self.copy(to, from);
            }
        }
    }

    fn idle(&self, class: Class) -> Option<Reg> {
        (class.allocatable(self.program.isa) - self.settled - self.unread).cheapest()
    }

    fn class(&self, place: Place) -> Class {
        match place {
            Place::Reg(reg) => reg.class(),
            Place::Home(vreg) => self.program.kind(vreg).class(),
        }
    }
}
