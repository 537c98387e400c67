//! Links a component's shared libraries into one core module, once, as its interpreter is prepared.
//!
//! CPython comes as a dozen libraries that share a memory and a table. wasmtime instantiates each for every
//! fresh call, and fills the table entry by entry. One module with a table of its own needs neither.
//!
//! The component must be a snapshot, so that every relocation has been applied and no start function is left.

mod library;
mod merge;
mod symbols;
#[cfg(test)]
mod tests;
mod wiring;

use anyhow::{Result, bail};
use wit_component::{DecodedWasm, StringEncoding, embed_component_metadata};

use self::wiring::Wiring;
use crate::sandbox::componentize::encode;

/// Gives a component with the same imports, exports and state.
pub fn link_statically(component: &[u8]) -> Result<Vec<u8>> {
    let DecodedWasm::Component(resolve, world) = wit_component::decode(component)? else {
        bail!("it is a WIT package, and has no code");
    };

    let mut module = merge::merge(&Wiring::read(component)?)?;
    embed_component_metadata(&mut module, &resolve, world, StringEncoding::UTF8)?;
    encode(&module)
}
