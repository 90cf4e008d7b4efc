//! The IR as text. Values are numbered as they appear, and constants stand where they are used.

use std::fmt::{self, Display, Formatter};

use crate::eval::signed;
use crate::{Access, Function, Op, SideTable, Type, Value};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Display for Access {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.bytes * 8)?;
        if self.offset != 0 {
            write!(f, "{:+}", self.offset)?;
        }
        f.write_str(if self.invariant { " invariant" } else { "" })
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer { function: self, numbers: SideTable::new(self, None) };
        let (mut depth, mut named) = (1usize, 0..);
        writeln!(f, "function, {} lanes", self.target.lanes)?;
        for (value, inst) in self.iter() {
            depth = depth.saturating_sub((inst.op == Op::End).into());
            write!(f, "{:1$}", "", 2 * depth)?;
            depth += usize::from(inst.op.opens_region());
            if inst.ty != Type::Void || matches!(inst.op, Op::Block | Op::Loop) {
                printer.numbers[value] = named.next();
            }
            if inst.ty != Type::Void {
                write!(f, "{}: {} = ", printer.operand(value), inst.ty)?;
            }
            write!(f, "{}{}", printer.operation(value), if inst.exact { " exact" } else { "" })?;
            for (i, &arg) in inst.args.iter().enumerate() {
                write!(f, "{} {}", if i == 0 { "" } else { "," }, printer.operand(arg))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

struct Printer<'f> {
    function: &'f Function,
    numbers: SideTable<Option<u32>>,
}

impl Printer<'_> {
    fn operand(&self, value: Value) -> String {
        let inst = &self.function[value];
        match (inst.op, self.numbers[value]) {
            (Op::Const(bits), _) => constant(inst.ty, bits),
            (Op::Lanes(table), _) => format!("lanes{:?}", self.function.table(table)),
            (Op::Data(table), _) => format!("data{}", table.0),
            (Op::Helper(helper), _) => format!("runtime::{helper:?}"),
            (Op::Param(index), _) => format!("param{index}"),
            (Op::Block | Op::Loop, Some(number)) => format!("@{number}"),
            (_, Some(number)) => format!("v{number}"),
            (_, None) => "undefined".to_owned(),
        }
    }

    fn operation(&self, value: Value) -> String {
        match self.function[value].op {
            Op::Alu(alu) => alu.name().to_owned(),
            Op::Math(function, precision) => format!("{function:?}.{precision:?}").to_lowercase(),
            Op::Lookup(table) => format!("lookup{:?}", self.function.table(table)),
            Op::Permute(table) => format!("permute{:?}", self.function.table(table)),
            Op::Read(access) => format!("read{access}"),
            Op::ReadRuns(access) => format!("read_runs{access}"),
            Op::Gather(access) => format!("gather{access}"),
            Op::Write(access) => format!("write{access}"),
            Op::WriteRuns(access) => format!("write_runs{access}"),
            Op::Scatter(access) => format!("scatter{access}"),
            Op::Load(access) => format!("load{access}"),
            Op::Store(access) => format!("store{access}"),
            Op::Block => format!("block {}", self.operand(value)),
            Op::Loop => format!("loop {}", self.operand(value)),
            Op::Jump(target) => format!("jump {}", self.operand(target)),
            Op::Var(length) => format!("var[{length}]"),
            Op::Get(variable) => format!("get {} at", self.operand(variable)),
            Op::Set(variable) => format!("set {} at", self.operand(variable)),
            plain => format!("{plain:?}").to_lowercase(),
        }
    }
}

fn constant(ty: Type, bits: u64) -> String {
    match ty {
        Type::Void => "void".to_owned(),
        Type::Bool => (bits != 0).to_string(),
        Type::F32 => format!("{:?}", f32::from_bits(bits as u32)),
        Type::F64 => format!("{:?}", f64::from_bits(bits)),
        _ if signed(ty, bits).unsigned_abs() <= 0xffff => signed(ty, bits).to_string(),
        _ => format!("{bits:#x}"),
    }
}
