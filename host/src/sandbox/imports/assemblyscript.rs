//! The host's side of `assemblyscript.wit`.

use wasmtime::component::Linker;
use wasmtime::{Result, format_err};

use crate::sandbox::state::State;

pub fn add_to(linker: &mut Linker<State>) -> Result<()> {
    let mut env = linker.instance("tenter:assemblyscript/env")?;
    env.func_wrap(
        "abort",
        |_, (message, file, line, column): (String, String, u32, u32)| -> Result<()> {
            Err(format_err!("aborted: {message:.4096} at {file:.256}:{line}:{column}"))
        },
    )?;
    // The generator is seeded with the float's bits.
    env.func_wrap("seed", |store, ()| Ok((store.data().seed(),)))
}
