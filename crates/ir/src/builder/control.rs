//! Regions and jumps. Branches on constants, empty branches and needless blocks vanish here.

use std::convert::Infallible;

use smallvec::SmallVec;

use super::Builder;
use crate::function::Values;
use crate::{Inst, Op, Type, Value};

/// A block that is open, as the target of jumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(usize);

pub(super) struct Region {
    op: Op,
    /// Missing if the region needs no marker, being dead or a branch that is always taken.
    marker: Option<Value>,
    /// For a branch: whether the code after it can be reached.
    falls_through: bool,
    types: SmallVec<[Type; 4]>,
    jumps: Values,
    scope_start: usize,
}

impl Builder {
    /// Whether code emitted here is kept.
    pub fn is_reachable(&self) -> bool {
        self.reachable
    }

    /// Whether each lane's control flow has come here.
    pub fn active(&mut self) -> Value {
        self.emit(Op::Active, Type::Bool, &[])
    }

    /// Opens a block whose jumps carry values of these types.
    pub fn begin_block(&mut self, types: &[Type]) -> Label {
        self.begin(Op::Block, &[], types, self.reachable);
        Label(self.open.len() - 1)
    }

    /// Closes the innermost region, a block, and returns what its jumps carried. A block without
    /// results needs no jump at its end.
    pub fn end_block(&mut self) -> Vec<Value> {
        if self.reachable {
            self.jump(Label(self.open.len() - 1), &[]);
        }
        let region = self.pop(Op::Block);
        match region.jumps[..] {
            [] => {
                self.dissolved.extend(region.marker);
                region.types.iter().map(|&ty| self.zero(ty)).collect()
            }
            [only] if !self.function.verbatim && self.function.order.last() == Some(&only) => {
                self.function.order.pop();
                self.dissolved.extend(region.marker);
                self.reachable = true;
                self.function[only].args.to_vec()
            }
            _ => {
                self.close(&region);
                self.reachable = true;
                self.merge(&region)
            }
        }
    }

    /// Opens a region for the lanes where `condition` holds. It must end in a jump.
    pub fn begin_if(&mut self, condition: Value) {
        assert_eq!(self.type_of(condition), Type::Bool);
        let known = self.as_constant(condition);
        let falls_through = self.reachable && known != Some(1);
        self.begin(Op::If, &[condition], &[], self.reachable && known.is_none()).falls_through = falls_through;
        self.reachable &= known != Some(0);
    }

    /// Closes the innermost region, a branch. The lanes that did not take it go on here.
    pub fn end_if(&mut self) {
        assert!(!self.reachable, "a branch must end in a jump");
        let region = self.pop(Op::If);
        self.close(&region);
        self.reachable = region.falls_through;
    }

    /// Opens a loop, and returns the values that it carries from turn to turn.
    pub fn begin_loop(&mut self, initial: &[Value]) -> Vec<Value> {
        let types: Vec<Type> = initial.iter().map(|&value| self.type_of(value)).collect();
        self.begin(Op::Loop, initial, &types, self.reachable);
        types.iter().map(|&ty| if self.reachable { self.marker(Op::Phi, ty, &[]) } else { self.zero(ty) }).collect()
    }

    /// Starts the next turn of the innermost region, a loop, and closes it. Only a jump leaves a loop,
    /// so nothing after it is reached.
    pub fn end_loop(&mut self, next: &[Value]) {
        self.jump(Label(self.open.len() - 1), next);
        let region = self.pop(Op::Loop);
        self.close(&region);
    }

    /// Sends the active lanes to the end of a block.
    pub fn jump(&mut self, label: Label, args: &[Value]) {
        let region = &self.open[label.0];
        let Some(target) = region.marker.filter(|_| self.reachable) else { return };
        assert!(args.iter().map(|&arg| self.type_of(arg)).eq(region.types.iter().copied()), "ill-typed jump");
        if let Some((condition, taken)) = self.take_back_empty_branch(label) {
            let merged: Values = taken.iter().zip(args).map(|(&a, &b)| self.select(condition, a, b)).collect();
            return self.jump(label, &merged);
        }
        let jump = self.marker(Op::Jump(target), Type::Void, args);
        self.open[label.0].jumps.push(jump);
        self.reachable = false;
    }

    /// Sends the lanes where `condition` holds to the end of a block.
    pub fn jump_if(&mut self, condition: Value, label: Label, args: &[Value]) {
        self.begin_if(condition);
        self.jump(label, args);
        self.end_if();
    }

    /// Runs `body` in the lanes where `condition` holds.
    pub fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let Ok(()) = self.try_when(condition, |b| {
            body(b);
            Ok::<_, Infallible>(())
        });
    }

    /// The same for a body that may fail and leave regions open. In the other lanes its values are unspecified.
    pub fn try_when<T, E>(&mut self, condition: Value, body: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let (skipped, done) = (self.not(condition), self.begin_block(&[]));
        self.jump_if(skipped, done, &[]);
        let result = body(self)?;
        self.end_block();
        Ok(result)
    }

    /// A two-way branch whose arms yield values of these types.
    pub fn if_else(
        &mut self,
        condition: Value,
        types: &[Type],
        then: impl FnOnce(&mut Self) -> Vec<Value>,
        otherwise: impl FnOnce(&mut Self) -> Vec<Value>,
    ) -> Vec<Value> {
        let merge = self.begin_block(types);
        self.begin_if(condition);
        let results = then(self);
        self.jump(merge, &results);
        self.end_if();
        let results = otherwise(self);
        self.jump(merge, &results);
        self.end_block()
    }

    /// Like [`Builder::for_range`], for a body that runs at least once, and may fail and leave regions open.
    pub fn repeat<T, E>(
        &mut self,
        [start, end, step]: [Value; 3],
        body: impl FnOnce(&mut Self, Value) -> Result<T, E>,
    ) -> Result<T, E> {
        let done = self.begin_block(&[]);
        let counter = self.begin_loop(&[start])[0];
        let result = body(self, counter)?;
        let next = self.iadd(counter, step);
        let finished = self.ule(end, next);
        self.jump_if(finished, done, &[]);
        self.end_loop(&[next]);
        self.end_block();
        Ok(result)
    }

    /// Runs `body` for `start`, `start + step`, ... while that is below `end`, unsigned.
    pub fn for_range(&mut self, start: Value, end: Value, step: Value, body: impl FnOnce(&mut Self, Value)) {
        let done = self.begin_block(&[]);
        let counter = self.begin_loop(&[start])[0];
        let more = self.ult(counter, end);
        let finished = self.not(more);
        self.jump_if(finished, done, &[]);
        body(self, counter);
        let next = self.iadd(counter, step);
        self.end_loop(&[next]);
        self.end_block();
    }

    fn marker(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        self.place(Inst { op, ty, exact: false, args: args.into() })
    }

    fn begin(&mut self, op: Op, args: &[Value], types: &[Type], marked: bool) -> &mut Region {
        let marker = marked.then(|| self.marker(op, Type::Void, args));
        let scope_start = self.scope.len();
        self.open.push_mut(Region {
            op,
            marker,
            falls_through: false,
            types: types.into(),
            jumps: Values::new(),
            scope_start,
        })
    }

    fn pop(&mut self, op: Op) -> Region {
        self.open.pop().filter(|region| region.op == op).expect("regions must be closed in order")
    }

    /// Emits the region's end, after which its values are no longer shared with later code.
    fn close(&mut self, region: &Region) {
        if region.marker.is_some() {
            self.marker(Op::End, Type::Void, &[]);
            for value in self.scope.drain(region.scope_start..) {
                self.numbered.remove(&self.function[value]);
            }
        }
    }

    /// Makes a block's results: a phi for each, unless all jumps carry one value from before the block.
    fn merge(&mut self, block: &Region) -> Vec<Value> {
        let first = self.function[block.jumps[0]].args.clone();
        let needs_phi: Vec<bool> = (first.iter().enumerate())
            .map(|(i, &arg)| {
                let outlives = Some(arg) < block.marker || self.function[arg].op.is_leaf();
                self.function.verbatim
                    || !outlives
                    || block.jumps.iter().any(|&jump| self.function[jump].args[i] != arg)
            })
            .collect();
        for jump in &block.jumps {
            let mut kept = needs_phi.iter().copied();
            self.function.insts[jump.index()].args.retain(|_| kept.next() == Some(true));
        }
        (0..first.len())
            .map(|i| if needs_phi[i] { self.marker(Op::Phi, block.types[i], &[]) } else { first[i] })
            .collect()
    }

    /// If the last thing emitted is `if condition { jump label(args) }`, removes it and returns its parts.
    fn take_back_empty_branch(&mut self, label: Label) -> Option<(Value, Values)> {
        let &[.., branch, jump, _end] = &self.function.order[..] else { return None };
        let jumps = &mut self.open[label.0].jumps;
        if self.function.verbatim || jumps.last() != Some(&jump) || self.function[branch].op != Op::If {
            return None;
        }
        jumps.pop();
        self.function.order.truncate(self.function.order.len() - 3);
        Some((self.function[branch].args[0], self.function[jump].args.clone()))
    }
}
