//! Takes a module's memory image apart from its code, so that compiled code is cached by the code.
//!
//! An interpreter's module has the same code for every program, and only its memory differs. So an
//! edit compiles nothing but a module that has a memory and no functions.
//!
//! [`separate`] runs at every load, and is quick. [`import_memory`] runs before a compilation, and makes
//! the code take its memory from the image, which the linker supplies as [`IMPORT`]. Whatever does not
//! have the usual form gives `None`, and is compiled whole.

mod import;
mod sections;
mod separate;
#[cfg(test)]
mod tests;

pub use import::import_memory;
pub use separate::{Separated, separate};

/// The name under which the code imports the image.
pub const IMPORT: &str = "tenter-memory-image";
/// What the image exports.
const MEMORY: &str = "memory";
/// A custom section in the core module whose memory was taken.
const MARK: &str = "tenter:imports-memory";

/// Hashes all that decides what code becomes, for the cache's key.
pub fn hash_recipe(hasher: &mut impl std::hash::Hasher) {
    hasher.write(include_bytes!("import.rs"));
    hasher.write(IMPORT.as_bytes());
}
