//! One specialised entry point, and what it tells the host about itself.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ulpine_spirv::{EntryPoint, Interface};

use crate::run::with_default_float_mode;
use crate::{Error, Module, Resource, Result, Specialization, Stage, Varying};

/// An entry point of a [`Module`] with its specialisation constants fixed, ready to be compiled.
///
/// Its reflection lists only what the entry point uses. Clones are cheap.
#[derive(Clone)]
pub struct Shader(Arc<(Identity, ulpine_spirv::Shader)>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Identity {
    module: Module,
    stage: Stage,
    name: String,
    specialization: Vec<(u32, u64)>,
}

impl Shader {
    pub(crate) fn new(module: &Module, entry: &EntryPoint, given: &Specialization) -> Result<Self> {
        let specialization: Vec<_> = given.0.iter().map(|(&id, &bits)| (id, bits)).collect();
        let specialize = || ulpine_spirv::Shader::new(&module.front, entry, &specialization);
        let front = with_default_float_mode(specialize).map_err(Error::front_end)?;
        let (stage, name) = (front.interface().stage, entry.name().to_owned());
        let identity = Identity { module: module.clone(), stage, name, specialization };
        Ok(Self(Arc::new((identity, front))))
    }

    /// The entry point's name.
    pub fn name(&self) -> &str {
        &self.0.0.name
    }

    /// Its stage.
    pub fn stage(&self) -> Stage {
        self.interface().stage
    }

    /// The buffers, images and samplers that must be bound. Several may share a binding.
    pub fn resources(&self) -> &[Resource] {
        &self.interface().resources
    }

    /// The bytes of push constants, or 0.
    pub fn push_constant_bytes(&self) -> u32 {
        self.interface().push_constant_bytes
    }

    /// Each component that is read from a vertex attribute or from the previous stage.
    pub fn inputs(&self) -> &[Varying] {
        &self.interface().inputs
    }

    /// Each component that is written for the next stage or a colour target.
    pub fn outputs(&self) -> &[Varying] {
        &self.interface().outputs
    }

    /// The invocations in a workgroup along x, y and z. All are 1 outside the compute stage.
    pub fn workgroup_size(&self) -> [u32; 3] {
        self.interface().workgroup_size
    }

    /// The bytes of memory that a workgroup shares.
    pub fn workgroup_bytes(&self) -> u32 {
        self.interface().workgroup_bytes
    }

    pub(crate) fn front(&self) -> &ulpine_spirv::Shader {
        &self.0.1
    }

    pub(crate) fn interface(&self) -> &Interface {
        self.front().interface()
    }

    pub(crate) fn require_stage(&self, wanted: Stage) -> Result<()> {
        let (name, stage) = (self.name(), self.stage());
        if stage != wanted {
            return Err(Error::argument(format!("{name:?} is a {stage:?} shader, not {wanted:?}")));
        }
        Ok(())
    }
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        self.0.0 == other.0.0
    }
}

impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.0.hash(state);
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Shader").field(&self.0.0).finish()
    }
}
