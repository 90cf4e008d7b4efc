//! The containers of the IR: functions, instructions and their typed indices.

use std::ops::{Index, IndexMut};

use smallvec::SmallVec;

use crate::{Alu, Op};

/// What one lane of a value holds. Narrower numbers are kept in these by whoever emits them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Nothing: the instruction is there for its effect.
    Void,
    /// A truth value.
    Bool,
    /// 32 bits, signed or not as each operation says.
    I32,
    /// 64 bits, signed or not as each operation says. Addresses have this type.
    I64,
    /// An IEEE single.
    F32,
    /// An IEEE double.
    F64,
}

impl Type {
    /// The number of bits that matter.
    pub fn bits(self) -> u32 {
        match self {
            Type::Void => 0,
            Type::Bool => 1,
            Type::I32 | Type::F32 => 32,
            Type::I64 | Type::F64 => 64,
        }
    }

    /// The value with every bit set.
    pub fn ones(self) -> u64 {
        u64::MAX.checked_shr(64 - self.bits()).unwrap_or(0)
    }

    /// Whether this is `F32` or `F64`.
    pub fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64)
    }

    /// Whether this is `I32` or `I64`.
    pub fn is_int(self) -> bool {
        matches!(self, Type::I32 | Type::I64)
    }

    /// Whether a lane takes 64 bits.
    pub fn is_wide(self) -> bool {
        self.bits() == 64
    }
}

/// An instruction, and the value it yields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub(crate) u32);

impl Value {
    /// A dense number, below [`Function::value_count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant list of 32-bit words that belongs to a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Table(pub(crate) u32);

impl Table {
    /// Its place among [`Function::tables`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The machine that a function is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// Invocations that run together: a power of two from 4 to [`Target::MAX_LANES`].
    pub lanes: u32,
    /// Whether [`Alu::Fma`] exists. This is the only field that changes results.
    pub fma: bool,
    /// Whether the back end takes [`Alu::FromHalf`] and [`Alu::ToHalf`].
    pub half: bool,
    /// How many varying values of 32 bits the vector registers hold.
    pub values_in_registers: u32,
    /// How many of them one such value takes. A uniform value takes one.
    pub registers_per_value: u32,
}

impl Target {
    /// A ballot must fit in an `I64`.
    pub const MAX_LANES: u32 = 64;

    /// `lanes` lanes, with fused multiply-add and without conversions for 16-bit floats.
    pub const fn new(lanes: u32) -> Self {
        Target { lanes, fma: true, half: false, values_in_registers: 8, registers_per_value: lanes / 4 }
    }
}

pub(crate) type Values = SmallVec<[Value; 4]>;

/// One operation with its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inst {
    /// What it does.
    pub op: Op,
    /// The type of its result.
    pub ty: Type,
    /// Forbids dropping a zero operand.
    pub exact: bool,
    /// The operands, in the order that [`Op`] gives.
    pub args: SmallVec<[Value; 4]>,
}

/// A routine. Instructions live in an arena, and a separate list orders those that have a position.
#[derive(Clone, Debug)]
pub struct Function {
    pub(crate) target: Target,
    pub(crate) insts: Vec<Inst>,
    pub(crate) order: Vec<Value>,
    pub(crate) tables: Vec<Box<[u32]>>,
    pub(crate) scratch_size: u64,
    pub(crate) cancellable: bool,
    /// Builders leave it as written.
    pub(crate) verbatim: bool,
}

impl Function {
    /// The machine that it was built for.
    pub fn target(&self) -> Target {
        self.target
    }

    /// The instructions in program order. Those for which [`Op::is_leaf`] holds are not among them.
    pub fn order(&self) -> &[Value] {
        &self.order
    }

    /// The instructions of [`Function::order`], each with its value.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Value, &Inst)> + ExactSizeIterator {
        self.order.iter().map(|&value| (value, &self[value]))
    }

    /// One more than the highest [`Value::index`].
    pub fn value_count(&self) -> usize {
        self.insts.len()
    }

    /// The words of a table.
    pub fn table(&self, table: Table) -> &[u32] {
        &self.tables[table.index()]
    }

    /// The words of all tables.
    pub fn tables(&self) -> &[Box<[u32]>] {
        &self.tables
    }

    /// The bytes needed behind parameter 0, aligned to 64. Known once the function is in final form.
    pub fn scratch_size(&self) -> u64 {
        self.scratch_size
    }

    /// The bits of `value`, if it is one constant in all lanes.
    pub fn constant(&self, value: Value) -> Option<u64> {
        match self[value].op {
            Op::Const(bits) => Some(bits),
            _ => None,
        }
    }

    /// The number that `value` is, if it is a float constant.
    pub fn float_constant(&self, value: Value) -> Option<f64> {
        match self[value].ty {
            Type::F32 => self.constant(value).map(|bits| f32::from_bits(bits as u32).into()),
            Type::F64 => self.constant(value).map(f64::from_bits),
            _ => None,
        }
    }

    /// The operands of `value`, if `alu` computes it.
    pub fn operands_of<const N: usize>(&self, alu: Alu, value: Value) -> Option<[Value; N]> {
        let inst = &self[value];
        (inst.op == Op::Alu(alu)).then(|| inst.operands())
    }

    /// How many operands of placed instructions name each value.
    pub fn use_counts(&self) -> SideTable<u32> {
        let mut counts = SideTable::new(self, 0);
        for &arg in self.iter().flat_map(|(_, inst)| &inst.args) {
            counts[arg] += 1;
        }
        counts
    }

    /// Sets aside scratch memory, and returns where it starts.
    pub(crate) fn reserve_scratch(&mut self, bytes: u64) -> u64 {
        let start = self.scratch_size;
        self.scratch_size += bytes.next_multiple_of(64);
        start
    }

    pub(crate) fn contains(&self, wanted: impl Fn(Op) -> bool) -> bool {
        self.iter().any(|(_, inst)| wanted(inst.op))
    }
}

impl Inst {
    /// The operands as an array, for an operation known to take `N`.
    pub fn operands<const N: usize>(&self) -> [Value; N] {
        self.args[..].try_into().expect("the operation takes another number of operands")
    }
}

impl Index<Value> for Function {
    type Output = Inst;

    fn index(&self, value: Value) -> &Inst {
        &self.insts[value.index()]
    }
}

/// A fact about each value of one function.
#[derive(Clone, Debug)]
pub struct SideTable<T>(Vec<T>);

impl<T: Clone> SideTable<T> {
    /// A table that holds `initial` for every value.
    pub fn new(function: &Function, initial: T) -> Self {
        SideTable(vec![initial; function.value_count()])
    }
}

impl<T> Index<Value> for SideTable<T> {
    type Output = T;

    fn index(&self, value: Value) -> &T {
        &self.0[value.index()]
    }
}

impl<T> IndexMut<Value> for SideTable<T> {
    fn index_mut(&mut self, value: Value) -> &mut T {
        &mut self.0[value.index()]
    }
}

#[test]
fn an_instruction_stays_small() {
    assert_eq!(size_of::<Inst>(), 48);
}
