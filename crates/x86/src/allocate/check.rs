//! Proves an allocation right, by running the program on names instead of numbers.
//!
//! Each register and stack slot holds the set of virtual registers whose value it is known to
//! have. Every operand must be in the set of the place that it is read from. Where paths meet
//! the sets are intersected, and the program is run again until no loop changes them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Allocation, Move, Place};
use crate::inst::{Inst, Role};
use crate::machine::{Label, Program, Step, VReg};
use crate::register::{Reg, RegSet};

type Names = SmallVec<[VReg; 4]>;

#[derive(Clone)]
struct Contents {
    registers: [Names; Reg::COUNT],
    /// By offset in the frame.
    slots: FxHashMap<u32, Names>,
}

impl Contents {
    fn all(&mut self) -> impl Iterator<Item = &mut Names> {
        self.registers.iter_mut().chain(self.slots.values_mut())
    }

    /// Keeps what `other` agrees with, and says whether anything went.
    fn intersect(&mut self, other: &Contents) -> bool {
        let mut changed = false;
        let mut meet = |ours: &mut Names, theirs: &[VReg]| {
            let count = ours.len();
            ours.retain(|name| theirs.contains(name));
            changed |= ours.len() < count;
        };
        self.registers.iter_mut().zip(&other.registers).for_each(|(a, b)| meet(a, b));
        self.slots.retain(|offset, names| {
            meet(names, other.slots.get(offset).map_or(&[], |names| names));
            !names.is_empty()
        });
        changed
    }
}

struct Checker<'a> {
    program: &'a Program,
    allocation: &'a Allocation,
    current: Contents,
    at_labels: Vec<Option<Contents>>,
}

/// Says which operand, if any, would be read from the wrong place.
pub fn check(program: &Program, allocation: &Allocation) -> Result<(), String> {
    let mut entry = Contents { registers: std::array::from_fn(|_| Names::new()), slots: FxHashMap::default() };
    for (&vreg, reg) in program.parameters(Program::ENTRY).iter().zip(Reg::ARGUMENTS) {
        entry.registers[reg.index()].push(vreg);
    }
    let mut at_labels = vec![None; program.label_count()];
    at_labels[Program::ENTRY.index()] = Some(entry.clone());
    let mut checker = Checker { program, allocation, current: entry, at_labels };
    while checker.run()? {}
    Ok(())
}

impl Checker<'_> {
    /// Goes through the program once, and says whether that must be repeated.
    fn run(&mut self) -> Result<bool, String> {
        let mut passed = vec![false; self.at_labels.len()];
        let (mut reachable, mut again) = (true, false);
        let steps = self.program.steps.iter().zip(self.allocation.moves_from(0));
        for (at, (step, moves)) in steps.enumerate() {
            if let Step::Label(label) = step {
                passed[label.index()] = true;
                let contents = &self.at_labels[label.index()];
                reachable = contents.as_ref().map(|known| self.current.clone_from(known)).is_some();
            }
            if !reachable {
                continue;
            }
            moves.iter().for_each(|(_, step)| self.copy(*step));
            let outcome = match step {
                Step::Inst(inst) => self.instruction(inst),
                Step::Call(arguments) => self.call(arguments),
                Step::Jump(label, arguments) => {
                    self.rename(self.program.parameters(*label), arguments);
                    again |= self.reach(*label) && passed[label.index()];
                    Ok(())
                }
                Step::Branch(_, label) => Ok(_ = self.reach(*label)),
                Step::Label(_) | Step::Return => Ok(()),
            };
            outcome.map_err(|fault| format!("{fault} at step {at}: {step:?}"))?;
        }
        Ok(again)
    }

    fn names(&self, place: Place) -> Names {
        match place {
            Place::Reg(reg) => self.current.registers[reg.index()].clone(),
            Place::Home(vreg) if self.program.values[vreg].constant.is_some() => smallvec![vreg],
            Place::Home(vreg) => self.current.slots.get(&self.allocation.slots[vreg]).cloned().unwrap_or_default(),
        }
    }

    fn expect(&self, vreg: VReg, place: Place) -> Result<(), String> {
        match self.names(place).contains(&vreg) {
            true => Ok(()),
            false => Err(format!("{vreg:?} is not in {place:?}")),
        }
    }

    fn copy(&mut self, Move { to, from }: Move) {
        let names = self.names(from);
        match to {
            Place::Reg(reg) => self.current.registers[reg.index()] = names,
            Place::Home(vreg) => _ = self.current.slots.insert(self.allocation.slots[vreg], names),
        }
    }

    /// A result's old value from an earlier round of a loop needs no forgetting: it is unknown
    /// on the way into the loop, so the intersection at its top has dropped it.
    fn instruction(&mut self, inst: &Inst) -> Result<(), String> {
        for (role, vreg) in inst.inputs() {
            self.expect(vreg, inst.reg(role).map_or(Place::Home(vreg), Place::Reg))?;
        }
        if let Some((def, reg)) = inst.def().zip(inst.reg(Role::Def)) {
            self.current.registers[reg.index()] = smallvec![def];
        }
        Ok(())
    }

    fn call(&mut self, arguments: &[VReg; 4]) -> Result<(), String> {
        for (&vreg, reg) in arguments.iter().zip(Reg::ARGUMENTS) {
            self.expect(vreg, Place::Reg(reg))?;
        }
        let before = std::mem::replace(&mut self.current.registers, std::array::from_fn(|_| Names::new()));
        RegSet::CALLEE_SAVED.for_each(|reg| self.current.registers[reg.index()] = before[reg.index()].clone());
        Ok(())
    }

    /// Lets the parameters stand wherever their arguments do, and nowhere else.
    fn rename(&mut self, parameters: &[VReg], arguments: &[VReg]) {
        if parameters.is_empty() {
            return;
        }
        let mut heirs = FxHashMap::<VReg, Names>::default();
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            heirs.entry(argument).or_default().push(parameter);
        }
        let parameters: FxHashSet<VReg> = parameters.iter().copied().collect();
        for names in self.current.all() {
            let new: Names = names.iter().filter_map(|name| heirs.get(name)).flatten().copied().collect();
            names.retain(|name| !parameters.contains(name));
            names.extend(new);
        }
    }

    /// Brings the current contents to `label`, and says whether that lost any knowledge.
    fn reach(&mut self, label: Label) -> bool {
        match &mut self.at_labels[label.index()] {
            Some(known) => known.intersect(&self.current),
            unknown => unknown.replace(self.current.clone()).is_some(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Isa;
    use crate::allocate::allocate;
    use crate::inst::{Address, Base};
    use crate::machine::Kind;
    use crate::opcode::Opcode;

    /// An endless loop that stores more values than there are registers, and rotates them.
    fn rotation() -> Program {
        let mut program = Program::new(Isa::Avx2);
        let [initial, carried] = [(); 2].map(|()| Vec::from_iter((0..20).map(|_| program.vreg(Kind::Vector))));
        let top = program.label(carried.clone());
        let zero = |&vreg| Step::Inst(Inst::new(Opcode::VZero).with(Role::Def, vreg));
        let store = |&vreg| Step::Inst(Inst::new(Opcode::VStore).at(Address::new(Base::Buffer, 0)).arg(vreg));
        program.steps.extend(initial.iter().map(zero));
        program.steps.extend([Step::Jump(top, initial), Step::Label(top)]);
        program.steps.extend(carried.iter().map(store));
        program.steps.push(Step::Jump(top, [&carried[1..], &carried[..1]].concat()));
        program
    }

    #[test]
    fn the_loss_of_any_move_is_noticed() {
        let mut program = rotation();
        let mut allocation = allocate(&mut program);
        assert_eq!(check(&program, &allocation), Ok(()));
        assert!(allocation.moves.len() > 20);
        for index in 0..allocation.moves.len() {
            let lost = allocation.moves.remove(index);
            assert!(check(&program, &allocation).is_err(), "{lost:?}");
            allocation.moves.insert(index, lost);
        }
    }
}
