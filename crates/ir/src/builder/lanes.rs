//! Operations between lanes.

use super::Builder;
use crate::{Alu, Op, Table, Type, Value};

impl Builder {
    /// An `I32`, `F32` or `Bool` constant whose bits differ from lane to lane.
    pub fn per_lane(&mut self, ty: Type, bits: impl Fn(u32) -> u32) -> Value {
        let words: Vec<u32> = (0..self.lanes()).map(bits).collect();
        if words.iter().all(|&word| word == words[0]) {
            return self.constant(ty, words[0].into());
        }
        let table = self.table(&words);
        let constant = self.emit(Op::Lanes(table), if ty == Type::F32 { Type::I32 } else { ty }, &[]);
        if ty == Type::F32 { self.bitcast(constant) } else { constant }
    }

    /// Each lane's number.
    pub fn lane_index(&mut self) -> Value {
        self.per_lane(Type::I32, |lane| lane)
    }

    /// Whether `mask` holds in some lane, active or not.
    pub fn any(&mut self, mask: Value) -> Value {
        self.emit(Op::Any, Type::Bool, &[mask])
    }

    /// Whether `mask` holds in every lane, active or not.
    pub fn all(&mut self, mask: Value) -> Value {
        let opposite = self.not(mask);
        let some_fail = self.any(opposite);
        self.not(some_fail)
    }

    /// An `I64` with the bit of each lane where `mask` holds, active or not.
    pub fn ballot(&mut self, mask: Value) -> Value {
        self.emit(Op::Ballot, Type::I64, &[mask])
    }

    /// The value of the lowest lane in `mask`, or of lane 0 if there is none. It is uniform.
    pub fn first(&mut self, value: Value, mask: Value) -> Value {
        if matches!(self.function[value].op, Op::Param(_) | Op::Helper(_) | Op::Data(_)) {
            return value;
        }
        self.by_words([value], |b, [word]| b.emit(Op::First, b.type_of(word), &[word, mask]))
    }

    /// The value of the lane that each lane names, modulo the number of lanes.
    pub fn shuffle(&mut self, value: Value, lane: Value) -> Value {
        let lane = self.alu_imm(Alu::And, lane, self.lanes() - 1);
        self.by_words([value], |b, [word]| b.emit(Op::Shuffle, b.type_of(word), &[word, lane]))
    }

    /// Gives each lane the value of lane `source(lane)`.
    pub fn permute(&mut self, value: Value, source: impl Fn(u32) -> u32) -> Value {
        self.permute2(value, value, source)
    }

    /// Gives each lane the value of lane `source(lane)` of `a` followed by `b`.
    pub fn permute2(&mut self, a: Value, b: Value, source: impl Fn(u32) -> u32) -> Value {
        let sources: Vec<u32> = (0..self.lanes()).map(|lane| source(lane) % (2 * self.lanes())).collect();
        if sources.iter().copied().eq(0..self.lanes()) {
            return a;
        }
        let table = self.table(&sources);
        self.by_words([a, b], |b, words| b.emit(Op::Permute(table), b.type_of(words[0]), &words))
    }

    /// Combines each cluster of `cluster` lanes, and gives all its lanes the result. Lanes that should not
    /// count must hold the identity of `combine`, which must commute.
    pub fn reduce(&mut self, value: Value, cluster: u32, combine: impl Fn(&mut Self, Value, Value) -> Value) -> Value {
        (0..cluster.min(self.lanes()).ilog2()).fold(value, |value, step| {
            let partner = self.permute(value, |lane| lane ^ 1 << step);
            combine(self, value, partner)
        })
    }

    /// Combines each lane with those before it in its cluster of `cluster` lanes.
    pub fn scan(
        &mut self,
        value: Value,
        identity: Value,
        cluster: u32,
        combine: impl Fn(&mut Self, Value, Value) -> Value,
    ) -> Value {
        (0..cluster.min(self.lanes()).ilog2()).fold(value, |value, step| {
            let earlier = self.shift_lanes(value, identity, cluster, 1 << step);
            combine(self, earlier, value)
        })
    }

    /// Gives each lane the value of the lane `distance` before it in its cluster, or else `fill`.
    pub fn shift_lanes(&mut self, value: Value, fill: Value, cluster: u32, distance: u32) -> Value {
        let lanes = self.lanes();
        self.permute2(value, fill, |lane| if lane % cluster >= distance { lane - distance } else { lanes + lane })
    }

    /// Runs `body` once for each distinct tuple of the integers `keys` among the active lanes, in just
    /// the lanes that have it, with the keys made uniform. It costs nothing if they were uniform already.
    pub fn for_each_distinct(
        &mut self,
        keys: &[Value],
        types: &[Type],
        body: impl FnOnce(&mut Self, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        if keys.iter().all(|&key| self.as_constant(key).is_some()) {
            return body(self, keys);
        }
        let done = self.begin_block(types);
        self.begin_loop(&[]);
        let waiting = self.active();
        let chosen: Vec<Value> = keys.iter().map(|&key| self.first(key, waiting)).collect();
        let mut matches = self.bool(true);
        for (&key, &chosen) in keys.iter().zip(&chosen) {
            let same = self.ieq(key, chosen);
            matches = self.and(matches, same);
        }
        self.begin_if(matches);
        let results = body(self, &chosen);
        self.jump(done, &results);
        self.end_if();
        self.end_loop(&[]);
        self.end_block()
    }

    /// The words of a constant, lane by lane.
    pub(crate) fn lane_constants(&self, value: Value) -> Option<Vec<u32>> {
        match self.function[value].op {
            Op::Const(bits) => Some(vec![bits as u32; self.lanes() as usize]),
            Op::Lanes(table) => Some(self.function.table(table).to_vec()),
            _ => None,
        }
    }

    /// Looks through permutes of permutes, and drops one that moves nothing.
    pub(super) fn simplify_permute(&mut self, table: Table, a: Value, b: Value) -> Option<Value> {
        let lanes = self.lanes();
        let origin = |[a, b]: [Value; 2], source: u32| (if source < lanes { a } else { b }, source % lanes);
        let direct: Vec<_> = self.function.table(table).iter().map(|&source| origin([a, b], source)).collect();
        let composed: Vec<_> = (direct.iter())
            .map(|&(value, lane)| match self.function[value].op {
                Op::Permute(inner) => {
                    origin(self.function[value].operands(), self.function.table(inner)[lane as usize])
                }
                _ => (value, lane),
            })
            .collect();
        [composed, direct].into_iter().find_map(|origins| {
            let first = origins[0].0;
            let second = origins.iter().map(|origin| origin.0).find(|&value| value != first).unwrap_or(first);
            if origins.iter().any(|&(value, _)| value != first && value != second) {
                return None;
            }
            let sources: Vec<u32> =
                origins.iter().map(|&(value, lane)| lane + lanes * u32::from(value != first)).collect();
            if sources.iter().copied().eq(0..lanes) {
                return Some(first);
            }
            let changed = (first, second) != (a, b) || sources != self.function.table(table);
            changed.then(|| self.permute2(first, second, |lane| sources[lane as usize]))
        })
    }

    /// Applies an operation that moves 32-bit words to values of any type.
    fn by_words<const N: usize>(
        &mut self,
        values: [Value; N],
        apply: impl Fn(&mut Self, [Value; N]) -> Value,
    ) -> Value {
        let ty = self.type_of(values[0]);
        if ty.bits() == 32 {
            return apply(self, values);
        }
        let words = values.map(|value| self.split_words(value));
        let moved: Vec<Value> =
            (0..words[0].len()).map(|i| apply(self, words.each_ref().map(|words| words[i]))).collect();
        self.join_words(ty, &moved)
    }
}
