//! Turns variables into SSA values, and routes values that are used after their region through phis.
//!
//! Both are *slots*: an element of a variable that has only constant indices, or an escaping value, which
//! is set where it is defined. Regions make dominance frontiers unnecessary: a block or loop gets a phi for
//! each slot that is set inside it and may be read later, and one walk in program order knows every slot's
//! current value. Variables with other indices are left alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rewrite::Rewriter;
use crate::analysis::Regions;
use crate::function::Values;
use crate::{Function, Inst, Op, Type, Value};

pub(super) fn run(function: &Function) -> Option<Function> {
    let regions = Regions::new(function);
    let slots = Slots::find(function, &regions);
    if slots.list.is_empty() {
        return None;
    }
    let mut walk = Walk {
        rw: Rewriter::new(function, &regions),
        phis: slots.phis(function, &regions),
        current: vec![None; slots.list.len()],
        slots,
        undo: Vec::new(),
        marks: Vec::new(),
    };
    function.order.iter().for_each(|&value| walk.visit(value));
    Some(walk.rw.b.finish())
}

/// An escaping value, or a variable, with the index of an element.
type Key = (Value, u64);

struct Slot {
    ty: Type,
    /// The variable's declaration, or the value itself.
    origin: Value,
    sets: Values,
    reads: Values,
}

#[derive(Default)]
struct Slots {
    list: Vec<Slot>,
    numbers: FxHashMap<Key, usize>,
    indexed_at_run_time: FxHashSet<Value>,
}

impl Slots {
    fn find(function: &Function, regions: &Regions) -> Self {
        let mut slots = Slots::default();
        for (_, inst) in function.iter() {
            if let Op::Get(variable) | Op::Set(variable) = inst.op
                && function.constant(inst.args[0]).is_none()
            {
                slots.indexed_at_run_time.insert(variable);
            }
        }
        for (position, (value, inst)) in function.iter().enumerate() {
            for &arg in inst.args.iter().filter(|&&arg| regions.escapes(arg, position)) {
                let slot = slots.slot(function, (arg, 0));
                slot.sets = Values::from_slice(&[arg]);
                slot.reads.push(value);
            }
            match (inst.op, slots.element(function, inst)) {
                (Op::Get(_), Some(key)) => slots.slot(function, key).reads.push(value),
                (_, Some(key)) => slots.slot(function, key).sets.push(value),
                _ => {}
            }
        }
        slots
    }

    /// The element that a get or set names, if it is promoted.
    fn element(&self, function: &Function, inst: &Inst) -> Option<Key> {
        let (Op::Get(variable) | Op::Set(variable)) = inst.op else { return None };
        let index = function.constant(inst.args[0])?;
        (!self.indexed_at_run_time.contains(&variable)).then_some((variable, index))
    }

    fn slot(&mut self, function: &Function, key: Key) -> &mut Slot {
        let number = *self.numbers.entry(key).or_insert(self.list.len());
        if number == self.list.len() {
            self.list.push(Slot { ty: function[key.0].ty, origin: key.0, sets: Values::new(), reads: Values::new() });
        }
        &mut self.list[number]
    }

    /// The slots that need a phi, for each block and loop.
    fn phis(&self, function: &Function, regions: &Regions) -> FxHashMap<Value, Vec<usize>> {
        let mut phis = FxHashMap::<Value, Vec<usize>>::default();
        for (number, slot) in self.list.iter().enumerate() {
            let Some(&last_read) = slot.reads.last() else { continue };
            let last = regions.position(last_read);
            // Only regions that open during the slot's life matter: it starts at its origin, or where
            // the outermost region opens that it escapes from.
            let escaped = regions.ancestors(slot.origin).take_while(|&region| regions.end(region) < last);
            let birth = regions.position(escaped.last().unwrap_or(slot.origin));
            let around = |value| regions.ancestors(value).take_while(|&region| regions.position(region) >= birth);
            // A read in a loop may see what an earlier turn set further down.
            let outer_loop = around(last_read).filter(|&region| function[region].op == Op::Loop).last();
            let death = outer_loop.map_or(last, |region| regions.end(region));
            for &set in &slot.sets {
                for region in around(set) {
                    let needed = match function[region].op {
                        Op::Block => regions.end(region) < death,
                        Op::Loop => regions.position(region) < death,
                        _ => false,
                    };
                    if needed {
                        let slots = phis.entry(region).or_default();
                        if slots.last() == Some(&number) {
                            break;
                        }
                        slots.push(number);
                    }
                }
            }
        }
        phis
    }
}

struct Walk<'f> {
    rw: Rewriter<'f>,
    slots: Slots,
    phis: FxHashMap<Value, Vec<usize>>,
    current: Vec<Option<Value>>,
    /// What each assignment replaced, and how many there were when each open region began.
    undo: Vec<(usize, Option<Value>)>,
    marks: Vec<usize>,
}

impl Walk<'_> {
    fn visit(&mut self, value: Value) {
        let (old, regions) = (self.rw.old, self.rw.regions);
        let inst = &old[value];
        for &arg in inst.args.iter().filter(|&&arg| regions.escapes(arg, regions.position(value))) {
            let current = self.read(self.slots.numbers[&(arg, 0)]);
            self.rw.define(arg, current);
        }
        if inst.op.opens_region() {
            self.marks.push(self.undo.len());
        }
        match (inst.op, self.slots.element(old, inst).map(|key| self.slots.numbers[&key])) {
            (Op::Get(_), Some(slot)) => {
                let current = self.read(slot);
                self.rw.define(value, current);
            }
            (_, Some(slot)) => {
                let new = self.rw.value(inst.args[1]);
                self.write(slot, new);
            }
            (Op::Var(_), _) if !self.slots.indexed_at_run_time.contains(&value) => {}
            (Op::Block, _) => {
                let mut types = self.rw.phi_types(value);
                types.extend(self.phis.get(&value).into_iter().flatten().map(|&slot| self.slots.list[slot].ty));
                self.rw.begin_block(value, &types);
            }
            (Op::Loop, _) => {
                let initial = self.arguments(value, inst);
                let carried = self.rw.b.begin_loop(&initial);
                self.receive(value, &carried);
            }
            (Op::Jump(target), _) if old[target].op == Op::Block => {
                let args = self.arguments(target, inst);
                self.rw.b.jump(self.rw.label(target), &args);
            }
            (Op::End, _) => self.end(regions.parent(value).expect("an end closes a region")),
            _ => self.rw.copy(value),
        }
        if !matches!(inst.op, Op::Var(_))
            && let Some(&slot) = self.slots.numbers.get(&(value, 0))
        {
            let new = self.rw.value(value);
            self.write(slot, new);
        }
    }

    fn end(&mut self, region: Value) {
        let op = self.rw.old[region].op;
        if op == Op::Loop {
            let back_edge = self.rw.regions.jumps(region).first();
            let next = back_edge.map(|&jump| self.arguments(region, &self.rw.old[jump])).unwrap_or_default();
            self.rw.b.end_loop(&next);
        }
        let mark = self.marks.pop().expect("an end closes a region");
        for (slot, before) in self.undo.drain(mark..).rev() {
            self.current[slot] = before;
        }
        match op {
            Op::If => self.rw.b.end_if(),
            Op::Block => {
                let results = self.rw.b.end_block();
                self.receive(region, &results);
            }
            _ => {}
        }
    }

    /// What `edge` hands to the phis of `region`: its own arguments, then the slots.
    fn arguments(&mut self, region: Value, edge: &Inst) -> Values {
        let mut args = self.rw.values(&edge.args);
        for &slot in self.phis.get(&region).into_iter().flatten() {
            args.push(self.current[slot].unwrap_or_else(|| self.rw.b.zero(self.slots.list[slot].ty)));
        }
        args
    }

    fn receive(&mut self, region: Value, values: &[Value]) {
        let own = self.rw.regions.phis(region);
        self.rw.define_all(own, values);
        for (index, &value) in values[own.len()..].iter().enumerate() {
            self.write(self.phis[&region][index], value);
        }
    }

    fn read(&mut self, slot: usize) -> Value {
        self.current[slot].unwrap_or_else(|| self.rw.b.zero(self.slots.list[slot].ty))
    }

    fn write(&mut self, slot: usize, value: Value) {
        self.undo.push((slot, self.current[slot].replace(value)));
    }
}
