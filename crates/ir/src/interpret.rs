//! The interpreter: the meaning of the IR, as plain scalar code over all lanes in step.
//!
//! It follows diverging control flow with a mask of active lanes, so it runs a function before
//! predication as well as after it.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU32, Ordering};

use rustc_hash::FxHashMap;

use crate::analysis::Regions;
use crate::eval::eval;
use crate::runtime::{read_bytes, write_bytes};
use crate::{Access, Entry, Function, Inst, Op, SideTable, Value};

/// Runs a function as a back end's code would be run. It takes every form but one with [`Op::Math`]:
/// see [`lower_only`](crate::lower_only).
///
/// # Safety
/// The arguments must be such that compiled code could be called with them.
pub unsafe fn interpret(function: &Function, scratch: *mut u8, a: u64, b: u64, c: u64) {
    let regions = Regions::new(function);
    let lanes = function.target.lanes as usize;
    let mut machine = Machine {
        function,
        lanes,
        params: [scratch as u64, a, b, c],
        escaping: regions.escaping(function),
        registers: vec![0; function.value_count() * lanes],
        variables: FxHashMap::default(),
        waiting: SideTable::new(function, 0),
        active: u64::MAX >> (64 - lanes),
    };
    for leaf in (0..function.value_count() as u32).map(Value).filter(|&value| function[value].op.is_leaf()) {
        machine.compute(leaf);
    }
    machine.run(&regions);
}

/// Made only by [`interpret`], whose caller vouches for the memory that the function accesses.
struct Machine<'f> {
    function: &'f Function,
    lanes: usize,
    params: [u64; 4],
    escaping: SideTable<bool>,
    /// Each lane of each value.
    registers: Vec<u64>,
    /// The elements that were set, by variable, index and lane.
    variables: FxHashMap<(Value, u64, usize), u64>,
    /// The lanes that go on at the end of each region.
    waiting: SideTable<u64>,
    active: u64,
}

impl Machine<'_> {
    fn run(&mut self, regions: &Regions) {
        let mut next = 0;
        while let Some(&value) = self.function.order.get(next) {
            let inst = &self.function[value];
            next += 1;
            match inst.op {
                Op::Block | Op::Phi | Op::Var(_) => {}
                Op::Loop => self.pass(&inst.args, regions.phis(value)),
                Op::If => {
                    let taken = self.mask(inst.args[0]);
                    self.waiting[value] = self.active & !taken;
                    self.active &= taken;
                    if self.active == 0 {
                        next = regions.end(value);
                    }
                }
                Op::Jump(target) => {
                    self.pass(&inst.args, regions.phis(target));
                    if self.function[target].op == Op::Block {
                        self.waiting[target] |= std::mem::take(&mut self.active);
                    } else if self.is_cancelled() {
                        return;
                    } else {
                        next = regions.body(target).start;
                    }
                }
                Op::End => {
                    let region = regions.parent(value).expect("an end closes a region");
                    self.active = std::mem::take(&mut self.waiting[region]);
                    if self.active == 0 {
                        next = regions.parent(region).map_or(usize::MAX, |outer| regions.end(outer));
                    }
                }
                Op::Set(variable) => {
                    for lane in self.lanes_in(self.active) {
                        self.variables.insert((variable, self.arg(inst, 0, lane), lane), self.arg(inst, 1, lane));
                    }
                }
                Op::Call => self.call(inst),
                op if op.writes() => self.write(inst),
                _ => self.compute(value),
            }
        }
    }

    fn get(&self, value: Value, lane: usize) -> u64 {
        self.registers[value.index() * self.lanes + lane]
    }

    fn arg(&self, inst: &Inst, index: usize, lane: usize) -> u64 {
        inst.args.get(index).map_or(0, |&arg| self.get(arg, lane))
    }

    fn mask(&self, value: Value) -> u64 {
        (0..self.lanes).map(|lane| self.get(value, lane) << lane).sum()
    }

    fn lanes_in(&self, mask: u64) -> impl Iterator<Item = usize> + use<> {
        (0..self.lanes).filter(move |lane| mask >> lane & 1 != 0)
    }

    /// Where a uniform operand is read: inactive lanes may hold what earlier turns left there.
    fn leader(&self) -> usize {
        self.active.trailing_zeros() as usize
    }

    /// Hands a jump's arguments to its phis, all at once.
    fn pass(&mut self, args: &[Value], phis: &[Value]) {
        let mut passed = Vec::with_capacity(args.len());
        for lane in self.lanes_in(self.active) {
            passed.extend(args.iter().map(|&arg| self.get(arg, lane)));
            for (phi, bits) in phis.iter().zip(passed.drain(..)) {
                self.registers[phi.index() * self.lanes + lane] = bits;
            }
        }
    }

    fn compute(&mut self, value: Value) {
        // Lanes that have left a loop must keep what they will use after it.
        for lane in self.lanes_in(if self.escaping[value] { self.active } else { u64::MAX }) {
            self.registers[value.index() * self.lanes + lane] = self.result(&self.function[value], lane);
        }
    }

    fn result(&self, inst: &Inst, lane: usize) -> u64 {
        let arg = |index| self.arg(inst, index, lane);
        let table = |table| self.function.table(table);
        match inst.op {
            Op::Const(bits) => bits,
            Op::Lanes(words) => table(words)[lane].into(),
            Op::Data(words) => table(words).as_ptr() as u64,
            Op::Helper(helper) => helper.address(),
            Op::Param(index) => self.params[usize::from(index)],
            Op::Alu(alu) => eval(alu, self.function[inst.args[alu.arity() - 1]].ty, [arg(0), arg(1), arg(2)]),
            Op::Lookup(words) => table(words)[arg(0) as usize].into(),
            Op::Permute(sources) => {
                let source = table(sources)[lane] as usize;
                self.arg(inst, source / self.lanes, source % self.lanes)
            }
            Op::Shuffle => self.arg(inst, 0, arg(1) as usize),
            Op::First => self.arg(inst, 0, self.mask(inst.args[1]).trailing_zeros() as usize % 64),
            Op::Any => (self.mask(inst.args[0]) != 0).into(),
            Op::Ballot => self.mask(inst.args[0]),
            Op::Active => self.active >> lane & 1,
            Op::Get(variable) => match (self.function[variable].op, arg(0)) {
                (Op::Var(length), index) if index >= length.into() => 0,
                (_, index) => self.variables.get(&(variable, index, lane)).copied().unwrap_or(0),
            },
            Op::Read(access) | Op::ReadRuns(access) | Op::Gather(access) | Op::Load(access) => {
                // SAFETY: see `Machine`.
                self.address(inst, access, lane).map_or(0, |address| unsafe { read_bytes(address, access.bytes) })
            }
            other => unreachable!("{other:?} has no result that the interpreter knows"),
        }
    }

    /// The address that a lane accesses, if it does.
    fn address(&self, inst: &Inst, access: Access, lane: usize) -> Option<u64> {
        let arg = |index| self.arg(inst, index, lane);
        let uniform = |index| self.arg(inst, index, self.leader());
        let in_run = |first: usize| {
            let run = self.lanes / (inst.args.len() - first);
            uniform(first + lane / run).wrapping_add((lane % run) as u64 * u64::from(access.bytes))
        };
        let address = match inst.op {
            Op::Read(_) => uniform(0),
            Op::ReadRuns(_) => in_run(0),
            Op::Gather(_) => uniform(0) + arg(1),
            Op::Write(_) if lane == self.leader() => uniform(1),
            Op::WriteRuns(_) if arg(1) != 0 => in_run(2),
            Op::Scatter(_) if arg(1) != 0 => uniform(2) + arg(3),
            Op::Load(_) | Op::Store(_) if arg(3) != 0 && arg(2) + u64::from(access.bytes) <= arg(1) => arg(0) + arg(2),
            _ => return None,
        };
        Some(address.wrapping_add_signed(access.offset.into()))
    }

    fn write(&mut self, inst: &Inst) {
        let (access, value) = match inst.op {
            Op::Write(access) | Op::WriteRuns(access) | Op::Scatter(access) => (access, inst.args[0]),
            Op::Store(access) => (access, inst.args[4]),
            other => unreachable!("{other:?} writes nothing itself"),
        };
        for lane in 0..self.lanes {
            if let Some(address) = self.address(inst, access, lane) {
                // SAFETY: see `Machine`.
                unsafe { write_bytes(address, access.bytes, self.get(value, lane)) };
            }
        }
    }

    fn call(&mut self, inst: &Inst) {
        let [callee, scratch, a, b, c] = inst.operands().map(|arg| self.get(arg, self.leader()));
        // SAFETY: see `Machine`; a callee is an `Entry` by definition.
        unsafe { std::mem::transmute::<usize, Entry>(callee as usize)(scratch as *mut u8, a, b, c) }
    }

    fn is_cancelled(&self) -> bool {
        // SAFETY: parameter 1 of a cancellable function is its flag.
        self.function.cancellable && unsafe { AtomicU32::from_ptr(self.params[1] as _) }.load(Ordering::Relaxed) != 0
    }
}
