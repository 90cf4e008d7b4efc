//! The resources that a host lends to shaders, and the table in which routines find them.

mod bindings;
mod descriptor;
mod image;
mod memory;
pub(crate) mod table;

pub use bindings::Bindings;
pub use descriptor::Descriptor;
pub use image::Image;
pub use memory::Memory;
