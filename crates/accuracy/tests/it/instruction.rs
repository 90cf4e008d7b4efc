//! Runs one GLSL.std.450 instruction on operands of any type. They travel as doubles, which hold them all.

use rspirv::binary::Assemble;
use rspirv::dr::{Builder, Operand};
use rspirv::spirv::{self, BuiltIn, Capability, Decoration, GlslStd450Op as Glsl, StorageClass, Word};
use ulpine::{Bindings, ComputeRoutine, Dispatch, Memory, Module, Options, Specialization, Stage, Threads};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Float(u32),
    Int(u32),
}

/// A scalar, a vector or a matrix.
#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub scalar: Scalar,
    pub rows: usize,
    pub columns: usize,
}

impl Type {
    pub fn len(self) -> usize {
        self.rows * self.columns
    }
}

/// An instruction with its types. Two results come as a struct, or the second through a pointer.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Glsl,
    pub operands: Vec<Type>,
    pub results: Vec<Type>,
    pub decoration: Option<Decoration>,
    /// An operand that is a constant, instead of coming from the buffer.
    pub constants: Vec<(usize, f64)>,
}

impl Instruction {
    /// Runs one invocation for each row of operands, and returns its results.
    pub fn run(&self, rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let (inputs, outputs) = (rows[0].len(), self.results.iter().map(|ty| ty.len()).sum::<usize>());
        let module = Module::from_words(&Assembler::new(inputs + outputs).module(self)).unwrap();
        let shader = module.shader(Stage::Compute, "main", &Specialization::new()).unwrap();
        let routine = ComputeRoutine::compile(&shader, &Options::new()).unwrap();
        let mut data: Vec<f64> = rows.iter().flat_map(|row| [row.clone(), vec![0.0; outputs]].concat()).collect();
        let mut bindings = Bindings::new();
        bindings.bind(0, 0, Memory::new(bytemuck::cast_slice_mut(&mut data)));
        let groups = [rows.len().div_ceil(16) as u32, 1, 1];
        Dispatch::new(&routine, &bindings, groups).unwrap().run(&Threads::caller()).unwrap();
        data.chunks(inputs + outputs).map(|row| row[inputs..].to_vec()).collect()
    }
}

struct Assembler {
    b: Builder,
    main: Word,
    buffer: Word,
    /// The index of this invocation's first double, and how many have been used since.
    row: Word,
    used: usize,
}

const DOUBLE: Scalar = Scalar::Float(64);

impl Assembler {
    fn new(row_length: usize) -> Self {
        let mut b = Builder::new();
        b.set_version(1, 3);
        use Capability::*;
        [Shader, Float16, Float64, Int16, Int64].into_iter().for_each(|capability| b.capability(capability));
        b.memory_model(spirv::AddressingModel::Logical, spirv::MemoryModel::GLSL450);
        let (void, int, double) = (b.type_void(), b.type_int(32, 1), b.type_float(64, None));
        let doubles = b.type_runtime_array(double);
        let (block, ids) = (b.type_struct([doubles]), b.type_vector(int, 3));
        let [buffer, invocation] =
            [(StorageClass::StorageBuffer, block), (StorageClass::Input, ids)].map(|(class, ty)| {
                let pointer = b.type_pointer(None, class, ty);
                b.variable(pointer, None, class, None)
            });
        use Decoration::{ArrayStride, Binding, DescriptorSet};
        for (target, decoration, value) in [(doubles, ArrayStride, 8), (buffer, DescriptorSet, 0), (buffer, Binding, 0)]
        {
            b.decorate(target, decoration, [Operand::LiteralBit32(value)]);
        }
        b.decorate(block, Decoration::Block, []);
        b.member_decorate(block, 0, Decoration::Offset, [Operand::LiteralBit32(0)]);
        b.decorate(invocation, Decoration::BuiltIn, [Operand::BuiltIn(BuiltIn::GlobalInvocationId)]);

        let (signature, stride) = (b.type_function(void, []), b.constant_bit32(int, row_length as u32));
        let main = b.begin_function(void, None, spirv::FunctionControl::NONE, signature).unwrap();
        b.entry_point(spirv::ExecutionModel::GLCompute, main, "main", [invocation]);
        b.begin_block(None).unwrap();
        let id = b.load(ids, None, invocation, None, []).unwrap();
        let x = b.composite_extract(int, None, id, [0]).unwrap();
        let row = b.i_mul(int, None, x, stride).unwrap();
        Assembler { b, main, buffer, row, used: 0 }
    }

    fn module(mut self, instruction: &Instruction) -> Vec<u32> {
        let operands = instruction.operands.iter().map(|&ty| self.load(ty, &instruction.constants)).collect();
        for (value, &ty) in self.apply(instruction, operands).into_iter().zip(&instruction.results) {
            self.store(ty, value);
        }
        self.b.ret().unwrap();
        self.b.end_function().unwrap();
        self.b.execution_mode(self.main, spirv::ExecutionMode::LocalSize, [16, 1, 1]);
        self.b.module().assemble()
    }

    fn apply(&mut self, instruction: &Instruction, mut operands: Vec<Word>) -> Vec<Word> {
        let types: Vec<_> = instruction.results.iter().map(|&ty| self.ty(ty)).collect();
        let b = &mut self.b;
        let out = matches!(instruction.op, Glsl::Modf | Glsl::Frexp).then(|| {
            let (pointer, id) = (b.type_pointer(None, StorageClass::Private, types[1]), b.id());
            let class = vec![Operand::StorageClass(StorageClass::Private)];
            let variable = rspirv::dr::Instruction::new(spirv::Op::Variable, Some(pointer), Some(id), class);
            b.module_mut().types_global_values.push(variable);
            id
        });
        operands.extend(out);
        let is_struct = types.len() == 2 && out.is_none();
        let (ty, set) =
            (if is_struct { b.type_struct(types.clone()) } else { types[0] }, b.ext_inst_import("GLSL.std.450"));
        let result =
            b.ext_inst(ty, None, set, instruction.op as u32, operands.into_iter().map(Operand::IdRef)).unwrap();
        instruction.decoration.into_iter().for_each(|decoration| b.decorate(result, decoration, []));
        match out {
            Some(out) => vec![result, b.load(types[1], None, out, None, []).unwrap()],
            None if is_struct => {
                (0..2).map(|i| b.composite_extract(types[i], None, result, [i as u32]).unwrap()).collect()
            }
            None => vec![result],
        }
    }

    fn scalar(&mut self, scalar: Scalar) -> Word {
        match scalar {
            Scalar::Float(bits) => self.b.type_float(bits, None),
            Scalar::Int(bits) => self.b.type_int(bits, 1),
        }
    }

    fn ty(&mut self, ty: Type) -> Word {
        let scalar = self.scalar(ty.scalar);
        let column = if ty.rows > 1 { self.b.type_vector(scalar, ty.rows as u32) } else { scalar };
        if ty.columns > 1 { self.b.type_matrix(column, ty.columns as u32) } else { column }
    }

    /// A pointer to the next double of the row.
    fn next(&mut self) -> Word {
        let (int, double) = (self.scalar(Scalar::Int(32)), self.scalar(DOUBLE));
        let [zero, offset] = [0, self.used].map(|value| self.b.constant_bit32(int, value as u32));
        self.used += 1;
        let index = self.b.i_add(int, None, self.row, offset).unwrap();
        let pointer = self.b.type_pointer(None, StorageClass::StorageBuffer, double);
        self.b.access_chain(pointer, None, self.buffer, [zero, index]).unwrap()
    }

    fn load(&mut self, ty: Type, constants: &[(usize, f64)]) -> Word {
        let (id, double) = (self.ty(ty), self.scalar(DOUBLE));
        if let Some((count, part)) = split(ty) {
            let parts: Vec<_> = (0..count).map(|_| self.load(part, constants)).collect();
            return self.b.composite_construct(id, None, parts).unwrap();
        }
        let (constant, pointer) = (constants.iter().find(|&&(at, _)| at == self.used), self.next());
        let value = match constant {
            Some((_, constant)) => self.b.constant_bit64(double, constant.to_bits()),
            None => self.b.load(double, None, pointer, None, []).unwrap(),
        };
        match ty.scalar {
            DOUBLE => value,
            Scalar::Float(_) => self.b.f_convert(id, None, value).unwrap(),
            Scalar::Int(_) => self.b.convert_f_to_s(id, None, value).unwrap(),
        }
    }

    fn store(&mut self, ty: Type, value: Word) {
        if let Some((count, part)) = split(ty) {
            let id = self.ty(part);
            for index in 0..count as u32 {
                let value = self.b.composite_extract(id, None, value, [index]).unwrap();
                self.store(part, value);
            }
            return;
        }
        let (double, pointer) = (self.scalar(DOUBLE), self.next());
        let value = match ty.scalar {
            DOUBLE => value,
            Scalar::Float(_) => self.b.f_convert(double, None, value).unwrap(),
            Scalar::Int(_) => self.b.convert_s_to_f(double, None, value).unwrap(),
        };
        self.b.store(pointer, value, None, []).unwrap();
    }
}

/// The number and the type of a composite's members.
fn split(ty: Type) -> Option<(usize, Type)> {
    match (ty.columns, ty.rows) {
        (1, 1) => None,
        (1, rows) => Some((rows, Type { rows: 1, ..ty })),
        (columns, _) => Some((columns, Type { columns: 1, ..ty })),
    }
}
