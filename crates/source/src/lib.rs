//! Shader source text: decodes it as editors save it, and turns it into SPIR-V with the installed
//! `glslangValidator` or `spirv-as`.

mod compile;
mod text;

use std::io;
use std::path::Path;

pub use compile::{Language, Source, Stage, optimize};
pub use text::decode;

/// Why a source did not become SPIR-V.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file could not be read or written, or a compiler could not be started.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The compiler for this language is not on the `PATH`.
    #[error(
        "this shader needs `{program}`, which is not installed; install {project} (Debian and \
         Ubuntu: `apt install {package}`) or the Vulkan SDK"
    )]
    MissingCompiler {
        /// The command that was looked for.
        program: &'static str,
        /// The project that makes it.
        project: &'static str,
        /// Its Debian package.
        package: &'static str,
    },
    /// The compiler found fault with the source.
    #[error("{program} rejected the shader:\n{log}")]
    Rejected {
        /// The compiler.
        program: &'static str,
        /// What it printed.
        log: String,
    },
}

/// Reads a shader file as SPIR-V bytes, compiling it first if its name marks it as source text.
pub fn load(path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = std::fs::read(path)?;
    match Language::of_path(path) {
        Some(language) if !is_spirv(&bytes) => Source::new(language, &decode(&bytes)).path(path).compile(),
        _ => Ok(bytes),
    }
}

fn is_spirv(bytes: &[u8]) -> bool {
    const MAGIC: u32 = 0x0723_0203;
    bytes.starts_with(&MAGIC.to_le_bytes()) || bytes.starts_with(&MAGIC.to_be_bytes())
}
