//! Finds, and on first use compiles, the routine for an image instruction and what is bound to it.
//!
//! The instruction's [`Site`] remembers the routines that it has used; behind it stands one bounded cache for the
//! whole process. A shader calls the site's first routine directly where that fits, and else [`trampoline`].
#![allow(unsafe_code)]

use std::hash::BuildHasher;
use std::mem::offset_of;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::Release};
use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxBuildHasher;
use ulpine_image::{ImageDescriptor, Operation, RoutineKey, States};
use ulpine_ir::{Alu, Builder, Entry, Frame, Target, Type, Value};

use super::Pair;
use crate::compile::{Kernel, Recent};
use crate::run::{address, aside};
use crate::{Error, ErrorKind, Options, Result, Sampler};

static SHARED: LazyLock<Recent<(RoutineKey, Target, Options), Arc<Kernel>>> = LazyLock::new(|| Recent::new(1024));

#[derive(Debug)]
pub(super) struct Site {
    pub operation: Operation,
    pub resources: Pair,
    target: Target,
    options: Options,
    root: OnceLock<Node>,
    /// Generated code reads this. It changes once, from [`NO_SHORTCUT`] to the root's.
    shortcut: AtomicPtr<Shortcut>,
}

/// Code that serves these states.
#[derive(Debug)]
struct Shortcut {
    states: States,
    entry: Entry,
}

static NO_SHORTCUT: LazyLock<Shortcut> =
    LazyLock::new(|| Shortcut { states: States::of(&ImageDescriptor::NULL, &Sampler::new()), entry: trampoline });

/// A hash trie that only grows, so that threads search it without a lock or a write. Most sites
/// never get beyond the root.
#[derive(Debug)]
struct Node {
    shortcut: Shortcut,
    kernel: Arc<Kernel>,
    children: Box<[OnceLock<Node>; 4]>,
}

impl Site {
    pub fn new(operation: Operation, resources: Pair, target: Target, options: &Options) -> Self {
        let shortcut = AtomicPtr::new(ptr::from_ref(&*NO_SHORTCUT).cast_mut());
        Self { operation, resources, target, options: options.clone(), root: OnceLock::new(), shortcut }
    }

    pub fn serves(&self, operation: Operation, resources: Pair) -> bool {
        (self.operation, self.resources) == (operation, resources)
    }

    /// The code holds this site's address. `image` and `sampler` are addresses from a table.
    pub fn emit_call(
        &self,
        b: &mut Builder,
        image: Value,
        sampler: Value,
        arguments: &[Value],
        results: &[Type],
    ) -> Vec<Value> {
        let (site, active) = (b.u64(address(self)), b.active());
        // An outdated shortcut is still right, so all this can leave the routine's loops.
        let shortcut = b.field(Type::I64, site, offset_of!(Self, shortcut));
        let states = b.alu_imm(Alu::IAdd, shortcut, offset_of!(Shortcut, states) as u32);
        let fits = States::emit_comparison(b, states, image, sampler);
        let direct = b.field(Type::I64, shortcut, offset_of!(Shortcut, entry));
        let indirect = b.u64(trampoline as Entry as usize as u64);
        let callee = b.select(fits, direct, indirect);
        b.write_frame(0, &[active]);
        b.write_frame(Operation::ARGUMENT_ROW, arguments);
        b.call_scalar(callee, &[image, sampler, site]);
        b.read_frame(Operation::RESULT_ROW, results)
    }

    fn kernel(&self, states: States) -> Option<&Kernel> {
        let mut node = self.root.get().or_else(|| self.fill_root(states))?;
        if node.shortcut.states != states {
            let mut path = FxBuildHasher.hash_one(states);
            while node.shortcut.states != states {
                let child = &node.children[path as usize % 4];
                node = child.get().or_else(|| self.fill(child, states))?;
                path /= 4;
            }
        }
        Some(&node.kernel)
    }

    #[cold]
    fn fill_root(&self, states: States) -> Option<&Node> {
        let root = self.fill(&self.root, states)?;
        self.shortcut.store(ptr::from_ref(&root.shortcut).cast_mut(), Release);
        Some(root)
    }

    /// After a failure the slot stays empty, for the next run to try again.
    #[cold]
    fn fill<'s>(&self, slot: &'s OnceLock<Node>, states: States) -> Option<&'s Node> {
        let key = states.key(self.operation);
        let kernel = aside(|| SHARED.get_or_make((key, self.target, self.options.clone()), || self.compile(&key)))?;
        let shortcut = Shortcut { states, entry: kernel.entry().unwrap_or(trampoline) };
        Some(slot.get_or_init(|| Node { shortcut, kernel, children: Box::default() }))
    }

    fn compile(&self, key: &RoutineKey) -> Result<Arc<Kernel>> {
        let frame = Frame { lanes: self.target.lanes };
        let target = self.options.narrowed(self.target, ulpine_image::registers_per_value(*key))?;
        let function = ulpine_image::routine(*key, target, frame);
        let kernel = Kernel::compile(&format!("image:{key:?}"), function, &self.options)?;
        if kernel.scratch_size() > frame.size() as usize {
            let message = "an image routine needs more scratch memory than its caller's frame";
            return Err(Error::new(ErrorKind::Internal, message));
        }
        Ok(Arc::new(kernel))
    }
}

/// # Safety
///
/// The arguments must be those that [`Site::emit_call`] passes, and the site must be alive.
unsafe extern "C" fn trampoline(frame: *mut u8, image: u64, sampler: u64, site: u64) {
    // SAFETY: the table points at descriptors that its run borrows, and the routine owns the site.
    let (site, states) = unsafe {
        let image = &*ptr::with_exposed_provenance::<ImageDescriptor>(image as usize);
        let sampler = &*ptr::with_exposed_provenance::<Sampler>(sampler as usize);
        (&*ptr::with_exposed_provenance::<Site>(site as usize), States::of(image, sampler))
    };
    match site.kernel(states) {
        // SAFETY: it was built for this operation, these states and a frame of these lanes.
        Some(kernel) => unsafe { kernel.call(frame, image, sampler, 0) },
        // SAFETY: the frame has this size. Zero is a harmless result, a texel's address included.
        None => unsafe { frame.write_bytes(0, Frame { lanes: site.target.lanes }.size() as usize) },
    }
}
