//! Makes a component of a core module, so that its author needs only a compiler.

use std::hash::{Hash, Hasher};

use anyhow::{Context, Result, ensure};
use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
};
use wasmparser::{Parser, Payload};
use wit_component::{ComponentEncoder, StringEncoding, embed_component_metadata};
use wit_parser::Resolve;

use super::LoadError;
use super::world::Version;

const SHIM_CODE: &str = include_str!("assemblyscript.wat");
const SHIM_WORLD: &str = include_str!("assemblyscript.wit");

/// Hashes all that goes into a component besides the module, for the cache's key.
pub fn hash_recipe(hasher: &mut impl Hasher) {
    [include_str!("componentize.rs"), include_str!("world.rs"), SHIM_CODE, SHIM_WORLD].hash(hasher);
    WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER.hash(hasher);
    for version in Version::ALL {
        version.wit().hash(hasher);
    }
}

/// The three forms of module.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Component,
    Core,
    /// A Shaperail plugin.
    Plugin,
}

impl Form {
    /// Also refuses a file that ends in the middle of a section.
    pub fn of(bytes: &[u8]) -> Result<Self> {
        ensure!(bytes.starts_with(b"\0asm"), "it does not start as WebAssembly does");

        let mut exports = Vec::new();
        for payload in Parser::new(0).parse_all(bytes) {
            if let Payload::ExportSection(section) =
                payload.context("it is cut short or corrupt")?
            {
                exports.extend(section.into_iter().map_while(Result::ok).map(|export| export.name));
            }
        }

        let has = |name| exports.contains(&name);
        if Parser::is_component(bytes) {
            Ok(Form::Component)
        } else if !has("run") && (has("before_hook") || has("after_hook")) {
            Ok(Form::Plugin)
        } else {
            Ok(Form::Core)
        }
    }
}

pub fn componentize(module: &[u8]) -> Result<Vec<u8>, LoadError> {
    let mut has_own_wit = false;
    let mut interfaces = Vec::new();
    for payload in Parser::new(0).parse_all(module) {
        match payload.map_err(LoadError::invalid)? {
            Payload::CustomSection(section) => {
                has_own_wit |= section.name().starts_with("component-type")
            }
            Payload::ImportSection(imports) => {
                for import in imports.into_imports().map_while(Result::ok) {
                    interfaces.push(import.module);
                    check_import(import)?;
                }
            }
            _ => {}
        }
    }

    let mut module = module.to_vec();
    if !has_own_wit {
        let wit = Version::of_imports(&interfaces).wit();
        embed_wit(&mut module, wit, StringEncoding::UTF8).map_err(LoadError::invalid)?;
    }
    encode(&module).map_err(LoadError::invalid)
}

/// Wraps `module` with the adapters for WASI preview 1 and for AssemblyScript.
pub fn encode(module: &[u8]) -> Result<Vec<u8>> {
    let mut shim = wat::parse_str(SHIM_CODE)?;
    embed_wit(&mut shim, SHIM_WORLD, StringEncoding::UTF16)?;

    // The adapter gets its memory from `cabi_realloc`. Were it to grow the memory itself, runtimes
    // that take all of it for their own, as Go's does, would build their heap over it.
    ComponentEncoder::default()
        .module(module)?
        .adapter(WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER)?
        .adapter("env", &shim)?
        // Compiling validates it.
        .validate(false)
        .encode()
}

/// The encoder would refuse these too, but in words about adapters.
fn check_import(import: wasmparser::Import) -> Result<(), LoadError> {
    match (import.module, import.name) {
        ("env", "abort" | "seed") | (WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, _) => Ok(()),
        (module, _) if module.contains(':') => Ok(()),
        (module, name) => Err(LoadError::Import(format!("`{module}.{name}`"))),
    }
}

/// Marks `module` as implementing the one world in `wit`.
fn embed_wit(module: &mut Vec<u8>, wit: &str, encoding: StringEncoding) -> Result<()> {
    let mut resolve = Resolve::new();
    let package = resolve.push_str("world.wit", wit)?;
    let world = resolve.select_world(&[package], None)?;
    embed_component_metadata(module, &resolve, world, encoding)
}
