//! Command buffers, and the state that their commands run in.

pub mod clear;
mod texels;
pub mod transfer;

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};

use ash::vk;
use ulpine::draw::{Draw, IndexType};
use ulpine::{Bindings, ComputeRoutine, Dispatch, Memory};

use crate::capabilities::limits::{PUSH_CONSTANT_BYTES, VERTEX_BINDINGS};
use crate::device::{Context, LoaderData};
use crate::error::{Error, Result};
use crate::memory;
use crate::pass::Rendering;
use crate::pipeline::{DynamicState, GraphicsPipeline};
use crate::sync::{Monitor, lock};

/// A recorded command: what it will do, with its arguments captured.
type Command = Box<dyn Fn(&mut Executor) -> Result + Send>;

#[derive(Default)]
#[repr(C)]
pub struct CommandBuffer {
    loader: LoaderData,
    commands: Mutex<Vec<Command>>,
}

impl CommandBuffer {
    pub fn record(&self, command: impl Fn(&mut Executor) -> Result + Send + 'static) {
        lock(&self.commands).push(Box::new(command));
    }

    /// Records a change of state, which cannot fail.
    pub fn set(&self, change: impl Fn(&mut Executor) + Send + 'static) {
        self.record(move |state| {
            change(state);
            Ok(())
        });
    }

    pub fn reset(&self) {
        lock(&self.commands).clear();
    }

    pub fn execute(&self, executor: &mut Executor) -> Result {
        lock(&self.commands).iter().try_for_each(|command| command(executor))
    }
}

/// What is bound for the compute or for the graphics pipeline.
pub struct BindPoint {
    pub bindings: Bindings<'static>,
    push_constants: [u8; PUSH_CONSTANT_BYTES],
}

impl BindPoint {
    fn new(context: &Context) -> Self {
        let mut point = Self { bindings: Bindings::new(), push_constants: [0; PUSH_CONSTANT_BYTES] };
        point.bindings.push_constants(&point.push_constants);
        if context.device_addresses {
            memory::trust_device_addresses(&mut point.bindings);
        }
        point
    }

    pub fn push(&mut self, offset: u32, bytes: &[u8]) -> Result {
        Memory::new(&mut self.push_constants).write(offset as usize, bytes)?;
        self.bindings.push_constants(&self.push_constants);
        Ok(())
    }
}

/// What a draw draws.
#[derive(Clone, Copy)]
pub struct Elements {
    pub first: u32,
    pub count: u32,
    /// Present if `first` and `count` are of indices instead of vertices.
    pub vertex_offset: Option<i32>,
    pub first_instance: u32,
    pub instances: u32,
}

/// The state of a primary command buffer as it runs.
pub struct Executor<'a> {
    context: &'a Context,
    pub compute: BindPoint,
    pub graphics: BindPoint,
    pub compute_pipeline: Option<ComputeRoutine>,
    pub graphics_pipeline: Option<Arc<GraphicsPipeline>>,
    pub dynamic: DynamicState,
    pub vertex_buffers: [Memory<'static>; VERTEX_BINDINGS],
    pub index_buffer: (Memory<'static>, IndexType),
    pub rendering: Option<Rendering>,
    /// The samples that have passed all tests since an occlusion query last began.
    pub samples: u64,
}

impl<'a> Executor<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            compute: BindPoint::new(context),
            graphics: BindPoint::new(context),
            compute_pipeline: None,
            graphics_pipeline: None,
            dynamic: DynamicState::default(),
            vertex_buffers: Default::default(),
            index_buffer: Default::default(),
            rendering: None,
            samples: 0,
        }
    }

    pub fn monitor(&self) -> &'a Monitor {
        &self.context.monitor
    }

    pub fn bind_point(&mut self, point: vk::PipelineBindPoint) -> &mut BindPoint {
        if point == vk::PipelineBindPoint::COMPUTE { &mut self.compute } else { &mut self.graphics }
    }

    pub fn rendering(&mut self) -> Result<&mut Rendering> {
        self.rendering.as_mut().ok_or_else(|| Error::misuse("the command needs a render pass"))
    }

    /// How many views the current subpass has; 1 outside of one.
    pub fn view_count(&self) -> u32 {
        let subpass = self.rendering.as_ref().and_then(|rendering| rendering.subpass().ok());
        subpass.map_or(1, |subpass| subpass.view_mask.count_ones().max(1))
    }

    pub fn dispatch(&self, base: [u32; 3], groups: [u32; 3]) -> Result {
        let routine = self.compute_pipeline.as_ref().ok_or_else(no_pipeline)?;
        let dispatch = Dispatch::new(routine, &self.compute.bindings, groups)?.base(base)?;
        Ok(dispatch.run(&self.context.threads)?)
    }

    /// `draw_index` counts the draws of one indirect command.
    pub fn draw(&mut self, elements: Elements, draw_index: u32) -> Result {
        let pipeline = self.graphics_pipeline.clone().ok_or_else(no_pipeline)?;
        let (state, passed) = (pipeline.draw_state(&self.dynamic), AtomicU64::new(0));
        let range = |first: u32, count| first..first.saturating_add(count);
        for view in self.rendering()?.subpass()?.layers(0..1) {
            let targets = self.rendering()?.targets(view)?;
            let mut draw = Draw::new(&pipeline.routine, &self.graphics.bindings, &targets, &state.view_index(view))?
                .instances(range(elements.first_instance, elements.instances))
                .draw_index(draw_index)
                .count_passed(&passed);
            for attribute in &pipeline.attributes {
                let buffer = self.vertex_buffers.get(attribute.binding as usize);
                let memory = buffer.and_then(|buffer| buffer.slice(attribute.offset as usize..).ok());
                draw = draw.attribute(attribute.location, memory.unwrap_or_default(), attribute.stride, attribute.rate);
            }
            if let Some(vertex_offset) = elements.vertex_offset {
                draw = draw.indices(self.index_buffer.0, self.index_buffer.1, vertex_offset);
            }
            draw.run(range(elements.first, elements.count), &self.context.threads)?;
        }
        self.samples += passed.into_inner();
        Ok(())
    }
}

fn no_pipeline() -> Error {
    Error::misuse("no pipeline is bound")
}

/// The words of an indirect command.
pub fn read_words<const N: usize>(memory: Memory, offset: usize) -> Result<[u32; N]> {
    let mut words = [[0; 4]; N];
    memory.read(offset, words.as_flattened_mut())?;
    Ok(words.map(u32::from_ne_bytes))
}
