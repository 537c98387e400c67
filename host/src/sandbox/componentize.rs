//! Makes a component of a core module, so that its author needs only a compiler.

use anyhow::Result;
use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
};
use wasmparser::{Parser, Payload};
use wit_component::{ComponentEncoder, StringEncoding, embed_component_metadata};
use wit_parser::Resolve;

const WORLD: &str = include_str!("../../assets/wit/controller.wit");

pub fn componentize(module: &[u8]) -> Result<Vec<u8>> {
    let mut described = false;
    for payload in Parser::new(0).parse_all(module) {
        described |= matches!(payload?, Payload::CustomSection(section) if section.name().starts_with("component-type"));
    }
    let mut module = module.to_vec();
    if !described {
        describe(&mut module, WORLD, StringEncoding::UTF8)?;
    }
    ComponentEncoder::default()
        .module(&module)?
        .adapter(WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER)?
        .validate(true)
        .encode()
}

/// Marks `module` as implementing the one world in `wit`.
fn describe(module: &mut Vec<u8>, wit: &str, encoding: StringEncoding) -> Result<()> {
    let mut resolve = Resolve::new();
    let package = resolve.push_str("world.wit", wit)?;
    let world = resolve.select_world(&[package], None)?;
    embed_component_metadata(module, &resolve, world, encoding)
}
