//! Takes a module's memory image apart from its code, so that compiled code is cached by the code.
//!
//! An interpreter's module has the same code for every program, and only its memory differs. So an
//! edit compiles nothing but a module that has a memory and no functions.
//!
//! [`separate`] runs at every load, and is quick. [`import_image`] runs before a compilation, and makes
//! the code take its memory from the image, which the linker supplies as [`IMPORT`]. Whatever does not
//! have the usual form gives `None`, and is compiled whole.

mod import;
mod load;
pub mod sections;
mod separate;
#[cfg(test)]
mod tests;

use wasm_encoder::{GlobalType, ValType};

pub use import::import_image;
pub use load::load;
pub use separate::{Separated, separate};

/// The name under which the code imports the image.
pub const IMPORT: &str = "tenter-memory-image";
/// What the image exports.
const MEMORY: &str = "memory";
/// Custom sections, in the core module whose memory was taken, and in one whose globals were.
const MEMORY_MARK: &str = "tenter:imports-memory";
const GLOBALS_MARK: &str = "tenter:imports-globals";
/// The type of each global in an image.
const GLOBAL: GlobalType = GlobalType { val_type: ValType::I32, mutable: true, shared: false };

fn global_name(index: usize) -> String {
    format!("global{index}")
}

/// Hashes all that decides what code becomes, for the cache's key.
pub fn hash_recipe(hasher: &mut impl std::hash::Hasher) {
    hasher.write(include_bytes!("import.rs"));
    hasher.write(IMPORT.as_bytes());
}
