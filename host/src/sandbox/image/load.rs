//! Compiles an image, and keeps it out of the host's own memory.

use std::io::Write;

use wasmtime::{Engine, Module, Result};

/// wasmtime holds a module that it was given as bytes twice: once as it is, and once as a file for instances
/// to map. Given a file, it maps that for both, and the system can page out what no instance uses.
pub fn load(engine: &Engine, image: &[u8]) -> Result<Module> {
    through_file(engine, image).or_else(|error| {
        tracing::debug!("a memory image stays in memory: {error:#}");
        Module::from_binary(engine, image)
    })
}

#[allow(unsafe_code)]
fn through_file(engine: &Engine, image: &[u8]) -> Result<Module> {
    let mut file = tempfile::tempfile()?;
    file.write_all(&engine.precompile_module(image)?)?;

    // SAFETY: this engine has just compiled it, and the file has no name by which another could change it.
    unsafe { Module::deserialize_open_file(engine, file) }
}
