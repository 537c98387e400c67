//! Makes a component of a core module, so that its author needs only a compiler.

use anyhow::{Context, Result, ensure};
use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
};
use wasmparser::{Parser, Payload};
use wit_component::{ComponentEncoder, StringEncoding, embed_component_metadata};
use wit_parser::Resolve;

use super::LoadError;

const WORLD: &str = include_str!("../../assets/wit/controller.wit");

const SHIM_CODE: &str = include_str!("assemblyscript.wat");
const SHIM_WORLD: &str = include_str!("assemblyscript.wit");

/// All that goes into a component besides the module, for the cache's key.
pub const RECIPE: ([&str; 4], &[u8]) = (
    [include_str!("componentize.rs"), WORLD, SHIM_CODE, SHIM_WORLD],
    WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
);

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
        Ok(match Parser::is_component(bytes) {
            true => Form::Component,
            false if !has("run") && (has("before_hook") || has("after_hook")) => Form::Plugin,
            false => Form::Core,
        })
    }
}

pub fn componentize(module: &[u8]) -> Result<Vec<u8>, LoadError> {
    let mut described = false;
    for payload in Parser::new(0).parse_all(module) {
        match payload.map_err(LoadError::invalid)? {
            Payload::CustomSection(section) => {
                described |= section.name().starts_with("component-type")
            }
            Payload::ImportSection(imports) => {
                imports.into_imports().map_while(Result::ok).try_for_each(check_import)?
            }
            _ => {}
        }
    }
    let encode = || {
        let (mut module, mut shim) = (module.to_vec(), wat::parse_str(SHIM_CODE)?);
        if !described {
            describe(&mut module, WORLD, StringEncoding::UTF8)?;
        }
        describe(&mut shim, SHIM_WORLD, StringEncoding::UTF16)?;
        ComponentEncoder::default()
            .module(&module)?
            .adapter(WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER)?
            .adapter("env", &shim)?
            // The adapter gets its memory from `cabi_realloc`. Were it to grow the memory itself, runtimes
            // that take all of it for their own, as Go's does, would build their heap over it.
            .validate(true)
            .encode()
    };
    encode().map_err(LoadError::invalid)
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
fn describe(module: &mut Vec<u8>, wit: &str, encoding: StringEncoding) -> Result<()> {
    let mut resolve = Resolve::new();
    let package = resolve.push_str("world.wit", wit)?;
    let world = resolve.select_world(&[package], None)?;
    embed_component_metadata(module, &resolve, world, encoding)
}
