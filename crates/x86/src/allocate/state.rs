//! What the registers hold at one point of the program.

use crate::machine::VReg;
use crate::register::{Reg, RegSet};

/// A live value is in at most one register. If it is in none, it is in its home.
#[derive(Clone)]
pub struct State {
    values: [Option<VReg>; Reg::COUNT],
    pub occupied: RegSet,
    /// The registers whose value is not in its home as well.
    pub dirty: RegSet,
}

impl State {
    pub const EMPTY: State = State { values: [None; Reg::COUNT], occupied: RegSet::EMPTY, dirty: RegSet::EMPTY };

    pub fn value(&self, reg: Reg) -> Option<VReg> {
        self.values[reg.index()]
    }

    pub fn contents(&self) -> impl Iterator<Item = (Reg, VReg)> {
        self.occupied.filter_map(|reg| Some((reg, self.value(reg)?)))
    }

    pub fn find(&self, vreg: VReg) -> Option<Reg> {
        { self.occupied }.find(|&reg| self.value(reg) == Some(vreg))
    }

    pub fn put(&mut self, reg: Reg, vreg: VReg, dirty: bool) {
        self.clear(reg);
        self.values[reg.index()] = Some(vreg);
        self.occupied.insert(reg);
        if dirty {
            self.dirty.insert(reg);
        }
    }

    pub fn clear(&mut self, reg: Reg) {
        self.values[reg.index()] = None;
        self.occupied.remove(reg);
        self.dirty.remove(reg);
    }

    /// A copy with only the values that `keep` accepts.
    pub fn filtered(&self, mut keep: impl FnMut(Reg, VReg) -> bool) -> State {
        let mut state = self.clone();
        self.contents().filter(|&(reg, vreg)| !keep(reg, vreg)).for_each(|(reg, _)| state.clear(reg));
        state
    }
}
