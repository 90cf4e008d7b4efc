//! Where each virtual register is live and used, by position in the list of steps.
//!
//! A lifetime is one interval, without holes. That loses little, because predicated code runs
//! nearly all of its steps in order.

use crate::machine::{Label, PerVReg, Program, Step, VReg};
use crate::register::{Class, RegSet};

pub type Position = u32;

/// From a definition to the last step that needs the value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    pub start: Position,
    pub end: Position,
}

impl Interval {
    pub fn hull(self, other: Interval) -> Interval {
        Interval { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// The stretch of `Liveness::uses` that belongs to one register, and how much of it lies behind.
#[derive(Clone, Copy, Default)]
struct Cursor {
    first: u32,
    next: u32,
    end: u32,
}

pub struct Liveness {
    pub intervals: PerVReg<Interval>,
    /// For each label, its position and those of the jumps to it, in order.
    pub labels: Vec<(Position, Vec<Position>)>,
    uses: Vec<Position>,
    cursors: PerVReg<Cursor>,
    /// How many registers of each class every step would need to spill nothing.
    pressure: Vec<[i32; 3]>,
}

impl Liveness {
    /// Uses outside the current loop count as further away than any inside it.
    const BEYOND_LOOP: Position = 1 << 28;

    pub fn new(program: &Program) -> Liveness {
        let mut liveness = Liveness {
            intervals: PerVReg::new(program, Interval::default()),
            labels: vec![(0, Vec::new()); program.label_count()],
            uses: Vec::new(),
            cursors: PerVReg::new(program, Cursor::default()),
            pressure: vec![[0; 3]; program.steps.len() + 1],
        };
        liveness.find_definitions(program);
        liveness.find_uses(program);
        liveness.find_pressure(program);
        liveness
    }

    /// Also counts each register's uses, to make room for them.
    fn find_definitions(&mut self, program: &Program) {
        for (at, step) in (0..).zip(&program.steps) {
            let mut define = |vreg| self.intervals[vreg] = Interval { start: at, end: at };
            match step {
                Step::Inst(inst) => inst.def().into_iter().for_each(define),
                Step::Label(label) => {
                    program.parameters(*label).iter().for_each(|&vreg| define(vreg));
                    self.labels[label.index()].0 = at;
                }
                Step::Jump(label, _) => self.labels[label.index()].1.push(at),
                Step::Branch(..) | Step::Call(_) | Step::Return => {}
            }
            step.for_each_input(|vreg| self.cursors[vreg].end += 1);
        }
        let mut total = 0;
        for vreg in program.vregs() {
            let count = self.cursors[vreg].end;
            self.cursors[vreg] = Cursor { first: total, next: total, end: total };
            total += count;
        }
        self.uses = vec![0; total as usize];
    }

    fn find_uses(&mut self, program: &Program) {
        let mut loops: Vec<Interval> = Vec::new();
        for (at, step) in (0..).zip(&program.steps) {
            if let Step::Label(label) = step {
                loops.retain(|outer| outer.end > at);
                loops.extend(self.loop_at(*label));
            }
            step.for_each_input(|vreg| {
                let (interval, cursor) = (&mut self.intervals[vreg], &mut self.cursors[vreg]);
                // A value that enters a loop must outlast it.
                let entered = loops.iter().find(|outer| outer.start > interval.start);
                interval.end = interval.end.max(entered.map_or(at, |outer| outer.end));
                self.uses[cursor.end as usize] = at;
                cursor.end += 1;
            });
        }
    }

    fn find_pressure(&mut self, program: &Program) {
        for vreg in program.vregs().filter(|&vreg| program.values[vreg].constant.is_none()) {
            let (interval, class) = (self.intervals[vreg], program.kind(vreg).class());
            self.pressure[interval.start as usize][class as usize] += 1;
            self.pressure[interval.end as usize][class as usize] -= 1;
        }
        let mut live = [0; 3];
        for (change, step) in self.pressure.iter_mut().zip(&program.steps) {
            for class in Class::ALL {
                live[class as usize] += change[class as usize];
                let clobbered = match step {
                    Step::Call(_) => (class.allocatable(program.isa) - RegSet::CALLEE_SAVED).len(),
                    _ => 0,
                };
                change[class as usize] = live[class as usize] + clobbered as i32;
            }
        }
    }

    /// The extent of the loop that begins at `label`, if one does.
    pub fn loop_at(&self, label: Label) -> Option<Interval> {
        let (start, jumps) = &self.labels[label.index()];
        jumps.last().filter(|&end| end > start).map(|&end| Interval { start: *start, end })
    }

    /// Whether `vreg` is defined above the step at `at` and needed below it.
    pub fn crosses(&self, vreg: VReg, at: Position) -> bool {
        let Interval { start, end } = self.intervals[vreg];
        start < at && at < end
    }

    /// By how many registers the demand grows, at most, from the start of `span`.
    pub fn growth(&self, span: Interval, class: Class) -> usize {
        let steps = &self.pressure[span.start as usize..=span.end as usize];
        let peak = steps.iter().map(|live| live[class as usize]).max().unwrap_or(0);
        (peak - steps[0][class as usize]) as usize
    }

    /// The uses of `vreg` below `at`. Positions must be asked for in ascending order.
    pub fn uses_after(&mut self, vreg: VReg, at: Position) -> &[Position] {
        let cursor = &mut self.cursors[vreg];
        while cursor.next < cursor.end && self.uses[cursor.next as usize] <= at {
            cursor.next += 1;
        }
        &self.uses[cursor.next as usize..cursor.end as usize]
    }

    /// When `vreg` is next used after `at`, which lies in the innermost loop `around`. A use in
    /// the loop's next round is given a position just beyond its end.
    pub fn next_use(&mut self, vreg: VReg, at: Position, around: Interval) -> Position {
        let below = self.uses_after(vreg, at).first().copied();
        if let Some(next) = below.filter(|&next| next <= around.end) {
            return next;
        }
        let (cursor, interval) = (self.cursors[vreg], self.intervals[vreg]);
        match self.uses[cursor.first as usize..cursor.next as usize].last() {
            Some(&above) if interval.start < around.start && above > around.start => {
                around.end + (above - around.start)
            }
            _ => Self::BEYOND_LOOP + below.unwrap_or(interval.end),
        }
    }
}
