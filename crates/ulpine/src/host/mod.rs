//! Connects a shader's body to the routine around it: resources here, the rest by its [`Stage`].
//!
//! Every shader's routine takes the cancel flag, then its [`Table`], then what its stage defines.

mod sampling;

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use ulpine_image::{Operation, States};
use ulpine_ir::{Access, Alu, Builder, Memory, Type, Value};
use ulpine_spirv::{BuiltIn, Check, Descriptor, Host, Interface, Lowered, Outputs, Point, Settings, Subpass, Varying};

use self::sampling::Site;
use crate::bind::table::{self, ENTRY_BYTES, Table};
use crate::check::Checks;
use crate::{Bindings, Error, Options, Precision, Result, Shader};

/// The part of [`Host`] that differs between stages. The defaults are for stages whose shaders the
/// front end does not let ask.
pub(crate) trait Stage {
    fn built_in(&mut self, b: &mut Builder, built_in: BuiltIn, component: u32) -> Value;

    fn input(&mut self, _: &mut Builder, _index: usize, _: &Varying) -> Value {
        unreachable!("this stage has no inputs")
    }

    fn input_at(&mut self, b: &mut Builder, index: usize, input: &Varying, _: Point) -> Value {
        self.input(b, index, input)
    }

    fn attachment(&mut self, _: &mut Builder, _: Subpass) -> Option<(Value, [Value; 4])> {
        None
    }

    fn workgroup_memory(&mut self, _: &mut Builder) -> Memory {
        unreachable!("this stage has no workgroups")
    }

    fn barrier(&mut self, _: &mut Builder) {}
}

/// The numbers of the resources that give an instruction its image and its sampler.
pub(crate) type Pair = [usize; 2];

/// The states that code may take for granted.
pub(crate) type Known = [(Pair, States)];

/// What the code of an emitted shader refers to. It must live as long as that code can run.
#[derive(Debug)]
pub(crate) struct Imports {
    shader: Shader,
    /// One for each instruction that calls.
    sites: Vec<Arc<Site>>,
    /// Those of the sites that are not in arrays, each once.
    pairs: Vec<Pair>,
    _checks: Option<Checks>,
    lowered: Vec<Lowered>,
}

impl Imports {
    pub(crate) fn shader(&self) -> &Shader {
        &self.shader
    }

    pub(crate) fn lowered(&self) -> &[Lowered] {
        &self.lowered
    }

    pub(crate) fn bind<'a>(&'a self, bindings: &'a Bindings<'a>) -> Result<Table<'a>> {
        Table::new(self.shader.interface(), bindings)
    }

    /// The images and samplers that stay the same through a run.
    pub(crate) fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// Those of the [`pairs`](Self::pairs), in a table that [`bind`](Self::bind) has made.
    pub(crate) fn states(&self, table: &Table<'_>) -> impl Iterator<Item = States> {
        self.pairs.iter().map(|&pair| table.states(self.shader.interface(), pair))
    }

    /// Those of these [`states`](Self::states) with which to [`emit`] the shader again, so that it has samples inline
    /// but stays of a size that compiles quickly. The pairs that add the least come first. A sample in a loop counts
    /// once, though the loop may be unrolled.
    pub(crate) fn worth_knowing(&self, states: &[States]) -> Vec<(Pair, States)> {
        const MOST_GROWTH: usize = 320;
        let growth = |&(pair, states): &(Pair, States)| -> usize {
            let sites = self.sites.iter().filter(|site| site.resources == pair);
            sites.filter_map(|site| ulpine_image::inline_size(states.key(site.operation))).sum()
        };
        let mut known: Vec<_> = self.pairs.iter().copied().zip(states.iter().copied()).collect();
        known.sort_by_cached_key(growth);
        let mut total = 0;
        known.retain(|known| {
            total += growth(known);
            (1..=MOST_GROWTH).contains(&total)
        });
        known
    }
}

/// Emits the shader's body for one batch of lanes. After an error the builder is of no use.
pub(crate) fn emit(
    b: &mut Builder,
    shader: &Shader,
    options: &Options,
    known: &Known,
    stage: &mut dyn Stage,
) -> Result<(Outputs, Imports)> {
    let precision = match options.precision {
        Precision::Shader | Precision::Half => None,
        Precision::Accurate => Some(ulpine_math::Precision::Accurate),
        Precision::High => Some(ulpine_math::Precision::Full),
        Precision::Relaxed => Some(ulpine_math::Precision::Relaxed),
    };
    let (half, check) = (options.precision == Precision::Half, options.checker.is_some());
    let settings =
        Settings { subgroup_size: options.subgroup_size, precision, disjoint: options.disjoint, half, check };
    let checks = options.checker.as_ref().map(|checker| {
        let invocation = invocation(b, shader, stage);
        Checks::new(checker, shader.stage(), FxBuildHasher.hash_one(shader), invocation)
    });
    // Image routines check nothing, and are shared by all shaders.
    let options = &Options { checker: None, ..options.clone() };
    let mut host = Resources { interface: shader.interface(), options, known, stage, sites: Vec::new(), checks };
    let mut outputs = shader.front().emit(b, &mut host, &settings).map_err(Error::front_end)?;
    let lowered = std::mem::take(&mut outputs.lowered);
    let is_single = |resource: usize| !table::is_array(&shader.resources()[resource]);
    let pairs: BTreeSet<Pair> = host.sites.iter().map(|site| site.resources).collect();
    let pairs = pairs.into_iter().filter(|pair| pair.map(is_single) == [true; 2]).collect();
    Ok((outputs, Imports { shader: shader.clone(), sites: host.sites, pairs, _checks: host.checks, lowered }))
}

/// What a checker's report calls each lane.
fn invocation(b: &mut Builder, shader: &Shader, stage: &mut dyn Stage) -> [Value; 3] {
    [0, 1, 2].map(|axis| match (shader.stage(), axis) {
        (crate::Stage::Compute, _) => stage.built_in(b, BuiltIn::GlobalInvocationId, axis),
        (crate::Stage::Vertex, 0) => stage.built_in(b, BuiltIn::VertexIndex, 0),
        (crate::Stage::Vertex, 1) => stage.built_in(b, BuiltIn::InstanceIndex, 0),
        (_, 0 | 1) => {
            let coordinate = stage.built_in(b, BuiltIn::FragCoord, axis);
            b.f_to_i(coordinate)
        }
        _ => b.u32(0),
    })
}

struct Resources<'a> {
    interface: &'a Interface,
    options: &'a Options,
    known: &'a Known,
    stage: &'a mut dyn Stage,
    sites: Vec<Arc<Site>>,
    checks: Option<Checks>,
}

impl Resources<'_> {
    /// Reads the first or the second word of a descriptor's entry in the table.
    fn word(&self, b: &mut Builder, ty: Type, descriptor: Descriptor, word: usize) -> Value {
        let table = b.param(2);
        let (entry, word) = (table::entry_offset(self.interface, descriptor.resource), 8 * word);
        if !table::is_array(&self.interface.resources[descriptor.resource]) {
            return b.field(ty, table, entry as usize + word);
        }
        let elements = b.field(Type::I64, table, entry as usize);
        let count = b.field(Type::I32, table, entry as usize + 8);
        let element = b.umin(descriptor.element, count);
        let offset = b.alu_imm(Alu::IMul, element, ENTRY_BYTES);
        let halves: Vec<Value> = (0..ty.bits() as i32 / 32)
            .map(|half| Access::invariant(4).at(word as i32 + 4 * half))
            .map(|access| b.gather(Type::I32, access, elements, offset))
            .collect();
        b.join_words(ty, &halves)
    }

    /// Instructions that do the same to the same resources share their cache of routines.
    fn site(&mut self, b: &Builder, operation: Operation, resources: Pair) -> Arc<Site> {
        let shared = self.sites.iter().rev().take(64).find(|site| site.serves(operation, resources)).cloned();
        let site = shared.unwrap_or_else(|| Arc::new(Site::new(operation, resources, b.target(), self.options)));
        self.sites.push_mut(site).clone()
    }
}

impl Host for Resources<'_> {
    fn built_in(&mut self, b: &mut Builder, built_in: BuiltIn, component: u32) -> Value {
        self.stage.built_in(b, built_in, component)
    }

    fn input(&mut self, b: &mut Builder, index: usize, input: &Varying) -> Value {
        self.stage.input(b, index, input)
    }

    fn input_at(&mut self, b: &mut Builder, index: usize, input: &Varying, at: Point) -> Value {
        self.stage.input_at(b, index, input, at)
    }

    fn attachment(&mut self, b: &mut Builder, read: Subpass) -> Option<(Value, [Value; 4])> {
        self.stage.attachment(b, read)
    }

    fn workgroup_memory(&mut self, b: &mut Builder) -> Memory {
        self.stage.workgroup_memory(b)
    }

    fn barrier(&mut self, b: &mut Builder) {
        self.stage.barrier(b);
    }

    fn report(&mut self, b: &mut Builder, check: Check, lanes: Value, operands: &[Value]) {
        if let Some(checks) = &mut self.checks {
            let is_vertex = self.interface.stage == crate::Stage::Vertex;
            let spare = if is_vertex { self.stage.built_in(b, BuiltIn::HelperInvocation, 0) } else { b.bool(false) };
            let lanes = b.and_not(lanes, spare);
            checks.emit_report(b, check, lanes, operands);
        }
    }

    fn buffer(&mut self, b: &mut Builder, buffer: Descriptor) -> Memory {
        Memory { base: self.word(b, Type::I64, buffer, 0), size: self.word(b, Type::I32, buffer, 1) }
    }

    fn push_constants(&mut self, b: &mut Builder) -> Memory {
        Memory { base: b.param(2), size: b.u32(self.interface.push_constant_bytes) }
    }

    fn image(
        &mut self,
        b: &mut Builder,
        operation: Operation,
        image: Descriptor,
        sampler: Option<Descriptor>,
        arguments: &[Value],
    ) -> Vec<Value> {
        // Every image's entry has a sampler too, if only the default one.
        let sampler = sampler.unwrap_or(image);
        let pair = [image.resource, sampler.resource];
        let ty = if operation.uses_sampler() { Type::F32 } else { Type::I32 };
        let results = vec![ty; operation.result_count()];
        b.for_each_distinct(&[image.element, sampler.element], &results, |b, elements| {
            let image = self.word(b, Type::I64, Descriptor { element: elements[0], ..image }, 0);
            ulpine_image::query(b, operation, image, arguments).unwrap_or_else(|| {
                let sampler = self.word(b, Type::I64, Descriptor { element: elements[1], ..sampler }, 1);
                let key = self.known.iter().find(|known| known.0 == pair).map(|known| known.1.key(operation));
                match key.filter(|&key| ulpine_image::inline_size(key).is_some()) {
                    Some(key) => ulpine_image::inline(b, key, [image, sampler], arguments, ty),
                    None => self.site(b, operation, pair).emit_call(b, image, sampler, arguments, &results),
                }
            })
        })
    }
}
