//! Machine code over virtual registers: what selection writes, allocation annotates and
//! emission reads.
//!
//! A program is in SSA form, with parameters on labels. It keeps the shape of the lane IR: a
//! loop is a label with one jump to it from below, loops nest, and all other jumps go forward.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use crate::Isa;
use crate::inst::Inst;
use crate::opcode::Cond;
use crate::pool::Pool;
use crate::register::{Class, Reg};

/// A virtual register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VReg(NonZeroU32);

impl VReg {
    /// Stands for `rax` itself, which holds a value for the next instruction that reads it.
    pub const RAX: VReg = VReg::at(0);

    const fn at(index: usize) -> VReg {
        VReg(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    /// The register that it stands for, if it is not the allocator's business.
    pub fn fixed(self) -> Option<Reg> {
        (self == VReg::RAX).then_some(Reg::RAX)
    }
}

/// A side table with an entry for each virtual register.
#[derive(Clone, Debug)]
pub struct PerVReg<T>(Vec<T>);

impl<T: Clone> PerVReg<T> {
    pub fn new(program: &Program, fill: T) -> Self {
        PerVReg(vec![fill; program.values.0.len()])
    }
}

impl<T> Index<VReg> for PerVReg<T> {
    type Output = T;

    fn index(&self, vreg: VReg) -> &T {
        &self.0[vreg.index()]
    }
}

impl<T> IndexMut<VReg> for PerVReg<T> {
    fn index_mut(&mut self, vreg: VReg) -> &mut T {
        &mut self.0[vreg.index()]
    }
}

/// What a virtual register holds, which decides its class and its form in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// An integer. One of 32 bits has its upper half zero.
    General,
    /// One bit for each of 16 lanes.
    Mask,
    Vector,
    /// A vector of equal 32-bit elements, of which memory keeps one.
    Splat32,
    /// A vector of equal 64-bit elements, of which memory keeps one.
    Splat64,
}

impl Kind {
    pub fn class(self) -> Class {
        match self {
            Kind::General => Class::General,
            Kind::Mask => Class::Mask,
            Kind::Vector | Kind::Splat32 | Kind::Splat64 => Class::Vector,
        }
    }

    /// The size and alignment of its form in memory.
    pub fn bytes(self, isa: Isa) -> u32 {
        match self {
            Kind::Mask | Kind::Splat32 => 4,
            Kind::General | Kind::Splat64 => 8,
            Kind::Vector => isa.vector_bytes(),
        }
    }
}

/// What is known about a virtual register.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub kind: Kind,
    /// For a constant, its offset in the pool. No instruction defines a constant.
    pub constant: Option<u32>,
    /// Which 8 or 16 lanes it is for, counting from the first.
    pub part: u8,
}

/// A position in the code that jumps can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(u32);

impl Label {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One step of a program.
#[derive(Clone, Debug)]
pub enum Step {
    Inst(Inst),
    /// Only jumps reach a label: the step above it is a jump or a return.
    Label(Label),
    /// Passes arguments to the label's parameters.
    Jump(Label, Vec<VReg>),
    /// Goes, on the flags, to a label below that nothing else goes to.
    Branch(Cond, Label),
    /// Calls the address in `rax`.
    Call([VReg; 4]),
    Return,
}

impl Step {
    /// Visits the virtual registers that it reads.
    pub fn for_each_input(&self, visit: impl FnMut(VReg)) {
        match self {
            Step::Inst(inst) => inst.inputs().map(|(_, vreg)| vreg).for_each(visit),
            Step::Jump(_, arguments) => arguments.iter().copied().for_each(visit),
            Step::Call(arguments) => arguments.iter().copied().for_each(visit),
            Step::Label(_) | Step::Branch(..) | Step::Return => {}
        }
    }
}

/// A routine as machine instructions.
pub struct Program {
    pub isa: Isa,
    /// Begins with the entry label, whose parameters are the routine's.
    pub steps: Vec<Step>,
    pub values: PerVReg<Value>,
    parameters: Vec<Vec<VReg>>,
    pub pool: Pool,
    /// The size of the stack buffer in which instructions take vectors apart.
    pub buffer_bytes: u32,
}

impl Program {
    pub const ENTRY: Label = Label(0);

    pub fn new(isa: Isa) -> Program {
        let general = Value { kind: Kind::General, constant: None, part: 0 };
        let mut program = Program {
            isa,
            steps: vec![Step::Label(Self::ENTRY)],
            values: PerVReg(vec![general; VReg::RAX.index() + 1]),
            parameters: Vec::new(),
            pool: Pool::default(),
            buffer_bytes: 0,
        };
        let parameters = Reg::ARGUMENTS.map(|_| program.vreg(Kind::General));
        program.label(parameters.to_vec());
        program
    }

    pub fn vreg(&mut self, kind: Kind) -> VReg {
        self.values.0.push(Value { kind, constant: None, part: 0 });
        VReg::at(self.values.0.len() - 1)
    }

    /// All virtual registers that the allocator must place.
    pub fn vregs(&self) -> impl Iterator<Item = VReg> + use<> {
        (VReg::RAX.index() + 1..self.values.0.len()).map(VReg::at)
    }

    pub fn kind(&self, vreg: VReg) -> Kind {
        self.values[vreg].kind
    }

    /// The bytes of `vreg` in memory, if it is a constant.
    pub fn constant_bytes(&self, vreg: VReg) -> Option<&[u8]> {
        let Value { kind, constant, .. } = self.values[vreg];
        Some(&self.pool.bytes()[constant? as usize..][..kind.bytes(self.isa) as usize])
    }

    pub fn label(&mut self, parameters: Vec<VReg>) -> Label {
        self.parameters.push(parameters);
        Label(self.parameters.len() as u32 - 1)
    }

    pub fn label_count(&self) -> usize {
        self.parameters.len()
    }

    pub fn parameters(&self, label: Label) -> &[VReg] {
        &self.parameters[label.index()]
    }

    /// Drops the instructions whose results nothing reads. Selection leaves them behind when it
    /// folds an operation into its users.
    pub fn remove_dead_code(&mut self) {
        let mut read = PerVReg::new(self, false);
        let mut keep = vec![true; self.steps.len() + 1];
        for (position, step) in self.steps.iter().enumerate().rev() {
            if let Step::Inst(inst) = step
                && !inst.has_effect
            {
                // What writes only flags or a fixed register serves the step below it.
                keep[position] = inst.def().map_or(keep[position + 1], |def| read[def]);
            }
            if keep[position] {
                step.for_each_input(|vreg| read[vreg] = true);
            }
        }
        let mut keep = keep.into_iter();
        self.steps.retain(|_| keep.next() == Some(true));
    }
}
