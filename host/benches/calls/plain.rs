//! The baseline: wasmtime's pooling allocator and pre-instantiation, with no limit, timer or log.

use std::path::Path;

use serde_json::Value;
use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
};
use wasmtime::component::{Component, HasSelf, Linker};
use wasmtime::{Config, Enabled, Engine, PoolingAllocationConfig, Result, Store, format_err};
use wasmtime_wasi::{ResourceTable, WasiCtx, WasiCtxView, WasiView};

use self::tenter::controller::{context, errors};

wasmtime::component::bindgen!({ path: "assets/wit", world: "controller" });

struct State {
    document: Value,
    wasi: WasiCtx,
    table: ResourceTable,
}

impl WasiView for State {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        WasiCtxView { ctx: &mut self.wasi, table: &mut self.table }
    }
}

impl context::Host for State {
    fn get(&mut self, pointer: String) -> Option<String> {
        self.document.pointer(&pointer).map(Value::to_string)
    }

    fn set(&mut self, pointer: String, json: Option<String>) -> Result<(), errors::Error> {
        let place = self.document.pointer_mut(&pointer);
        let value = json.and_then(|json| json.parse::<Value>().ok());
        let (Some(place), Some(value)) = (place, value) else {
            return Err(errors::Error::Internal(pointer));
        };

        *place = value;
        Ok(())
    }
}

/// How the pool clears an instance's memory for the next.
#[derive(PartialEq)]
pub enum Reset {
    Everything,
    /// Found by a pagemap scan, as the host does.
    DirtyPages,
}

pub struct Plain(ControllerPre<State>);

impl Plain {
    pub fn load(module: &Path, reset: Reset, cache: &Path) -> Result<Self> {
        let engine = engine(reset)?;
        let component = compile(&engine, module, cache)?;
        let linked = linker(&engine)?.instantiate_pre(&component)?;
        Ok(Self(ControllerPre::new(linked)?))
    }

    pub fn call(&self, input: Value) -> Result<Value> {
        let state = State {
            document: Value::from_iter([("input", input), ("phase", "before".into())]),
            wasi: WasiCtx::builder().build(),
            table: ResourceTable::new(),
        };
        let mut store = Store::new(self.0.engine(), state);

        self.0
            .instantiate(&mut store)?
            .call_run(&mut store, "normalize")?
            .map_err(|error| format_err!("{error:?}"))?;
        Ok(store.into_data().document["input"].take())
    }
}

fn engine(reset: Reset) -> Result<Engine> {
    let mut pool = PoolingAllocationConfig::new();
    pool.table_elements(100_000)
        .max_core_instance_size(8 << 20)
        .max_component_instance_size(16 << 20);
    if reset == Reset::DirtyPages {
        pool.pagemap_scan(Enabled::Yes)
            .linear_memory_keep_resident(8 << 20)
            .table_keep_resident(256 << 10);
    }

    Engine::new(Config::new().allocation_strategy(pool).concurrency_support(false))
}

#[allow(unsafe_code)]
fn compile(engine: &Engine, module: &Path, cache: &Path) -> Result<Component> {
    let bytes = std::fs::read(module)?;
    let compiled = cache.join(format!("plain-{}", blake3::hash(&bytes)));
    if !compiled.exists() {
        std::fs::create_dir_all(cache)?;
        let component = componentize(bytes).map_err(|error| format_err!("{error:#}"))?;
        std::fs::write(&compiled, engine.precompile_component(&component)?)?;
    }

    // SAFETY: only the lines above write that file.
    unsafe { Component::deserialize_file(engine, compiled) }
}

/// WASI and `context`. The other imports trap.
fn linker(engine: &Engine) -> Result<Linker<State>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p2::add_to_linker_sync(&mut linker)?;
    context::add_to_linker::<_, HasSelf<_>>(&mut linker, |state| state)?;

    for (interface, calls) in [
        ("records@1.0.0", "get find count create update delete query"),
        ("http@1.0.0", "send"),
        ("log@1.0.0", "write"),
        ("jobs@1.1.0", "enqueue enqueue-at"),
        ("passwords@1.1.0", "hash verify"),
        ("tokens@1.1.0", "sign"),
        ("crypto@1.1.0", "digest hmac equal"),
    ] {
        let mut instance = linker.instance(&format!("tenter:controller/{interface}"))?;
        for name in calls.split(' ') {
            instance
                .func_new(name, |_, _, _, _| Err(format_err!("the hook uses only its context")))?;
        }
    }
    Ok(linker)
}

fn componentize(mut bytes: Vec<u8>) -> anyhow::Result<Vec<u8>> {
    if wasmparser::Parser::is_component(&bytes) {
        return Ok(bytes);
    }

    let mut resolve = wit_parser::Resolve::new();
    let package =
        resolve.push_str("controller.wit", include_str!("../../assets/wit/controller.wit"))?;
    wit_component::embed_component_metadata(
        &mut bytes,
        &resolve,
        resolve.select_world(&[package], None)?,
        wit_component::StringEncoding::UTF8,
    )?;

    let encoder = wit_component::ComponentEncoder::default().module(&bytes)?;
    encoder
        .adapter(WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER)?
        .encode()
}
