//! What a guest can call, one file for each interface.
//!
//! An import has two ways to fail. An `Ok(Err(_))` is an error that the guest may catch; an `Err(_)`
//! is a trap, which ends the call whatever the guest would like.

mod assemblyscript;
mod context;
pub mod errors;
mod log;
mod ungranted;
mod wasi;

use wasmtime::Engine;
use wasmtime::component::{HasSelf, Linker};

pub use wasi::Wasi;

use super::bindings;
use super::state::State;

type Answer<T> = wasmtime::Result<Result<T, bindings::errors::Error>>;

pub fn linker(engine: &Engine) -> wasmtime::Result<Linker<State>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    bindings::Controller::add_to_linker::<_, HasSelf<_>>(&mut linker, |state| state)?;
    assemblyscript::add_to(&mut linker)?;
    Ok(linker)
}
