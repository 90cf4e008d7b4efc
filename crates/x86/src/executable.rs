//! Maps code so that it is never writable and executable at once.
#![allow(unsafe_code)]

use memmap2::MmapMut;
use ulpine_ir::{Code, Entry};

use crate::emit::Image;

pub fn map(image: &Image) -> std::io::Result<Code> {
    let mut memory = MmapMut::map_anon(image.bytes.len())?;
    memory.copy_from_slice(&image.bytes);
    let memory = memory.make_exec()?;
    let code = &memory[image.entry..];
    // SAFETY: a function of this type begins there, and `Code` keeps it mapped. Calling it is
    // unsafe in turn.
    let entry = unsafe { std::mem::transmute::<*const u8, Entry>(code.as_ptr()) };
    Ok(Code { entry, size: code.len(), stack_size: image.stack_bytes, memory: Box::new(memory) })
}
