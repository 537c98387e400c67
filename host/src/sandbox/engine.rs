//! The process's one wasmtime engine, and its pool of instance slots.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use tokio::sync::Semaphore;
use wasmtime::component::{Component, Linker};
use wasmtime::{Config, Enabled, Engine, PoolingAllocationConfig};

use super::cache::Cache;
use super::program::Program;
use super::recording::Recorder;
use super::state::State;
use super::ticker::Ticker;
use crate::error::{Error, Result};
use crate::shared::Shared;

/// How many instances may be alive for requests at once.
pub const SLOTS: u32 = 128;
/// How many more may wait, between requests, for `isolation: reuse`.
const IDLE_SLOTS: u32 = 64;
/// What the pool has for each slot. A module that needs more takes several slots.
pub const MEMORIES_PER_SLOT: u32 = 2;
pub const TABLES_PER_SLOT: u32 = 4;
/// The pool reserves this much for each table. Python's, the largest seen, has under 10,000.
pub const TABLE_ELEMENTS: usize = 100_000;

/// The most slots that one module's instance may take.
const MAX_SLOTS_PER_INSTANCE: u32 = 8;
/// Interpreters recurse deeply.
const GUEST_STACK_BYTES: usize = 1 << 20;
/// Imports run on the rest of the guest's stack.
const IMPORT_STACK_BYTES: usize = 2 << 20;
const BACKTRACE_FRAMES: usize = 32;
/// A snapshot that spans up to this much is mapped, however sparse it is, not copied for each call.
const MAPPED_IMAGE_BYTES: u64 = 128 << 20;

/// What all guests share: the engine, its linkers, and its pool.
pub struct Sandbox {
    pub(super) engine: Engine,
    pub(super) linker: Linker<State>,
    pub(super) plugin_linker: wasmtime::Linker<State>,
    pub(super) cache: Cache,
    /// Programs that some app version still uses, by their content, so that a reload shares them.
    pub(super) programs: Shared<Program>,
    /// The code of those whose memory image is apart from it.
    pub(super) codes: Shared<Component>,
    pub(super) slots: Arc<Semaphore>,
    pub(super) idle_slots: Arc<Semaphore>,
    pub(super) ticker: Ticker,
    /// Set, before any request, in a process that records hook calls.
    pub recorder: OnceLock<Recorder>,
    /// Set as the host starts, if it has a secret.
    pub signer: OnceLock<super::Signer>,
}

impl Sandbox {
    /// `cache` is the folder for compiled code.
    pub fn new(cache: PathBuf) -> Result<Arc<Self>> {
        Self::start(cache)
            .map(Arc::new)
            .map_err(|error| Error::internal(format!("the sandbox cannot start: {error:#}")))
    }

    fn start(cache: PathBuf) -> wasmtime::Result<Self> {
        let engine = new_engine()?;
        Ok(Self {
            linker: super::imports::linker(&engine)?,
            plugin_linker: super::plugin::linker(&engine)?,
            cache: Cache::new(cache, &engine),
            programs: Shared::default(),
            codes: Shared::default(),
            recorder: OnceLock::new(),
            signer: OnceLock::new(),
            slots: Arc::new(Semaphore::new(SLOTS as usize)),
            idle_slots: Arc::new(Semaphore::new(IDLE_SLOTS as usize)),
            ticker: Ticker::start(engine.weak())?,
            engine,
        })
    }
}

fn new_engine() -> wasmtime::Result<Engine> {
    let pooled = Engine::new(base_config().allocation_strategy(pool(SLOTS + IDLE_SLOTS)));
    pooled.or_else(|error| {
        tracing::warn!("no room for the instance pool, so fell back to allocating on demand, which is slower: {error:#}");

        // Without a 4 GiB reservation for each memory, compiled code checks its bounds itself.
        let mut config = base_config();
        config.memory_reservation(0);
        config.memory_reservation_for_growth(16 << 20);
        config.memory_guard_size(64 << 10);
        Engine::new(&config)
    })
}

pub(super) fn base_config() -> Config {
    let mut config = Config::new();
    config
        .epoch_interruption(true)
        .concurrency_support(false)
        .wasm_memory64(false)
        .wasm_relaxed_simd(false)
        .memory_guaranteed_dense_image_size(MAPPED_IMAGE_BYTES)
        .max_wasm_stack(GUEST_STACK_BYTES)
        .async_stack_size(GUEST_STACK_BYTES + IMPORT_STACK_BYTES)
        .wasm_backtrace_max_frames(std::num::NonZeroUsize::new(BACKTRACE_FRAMES));
    config
}

fn pool(slots: u32) -> PoolingAllocationConfig {
    // A Python component links about 20 core modules, and each native extension adds one.
    const CORE_INSTANCES: u32 = 128;

    let mut pool = PoolingAllocationConfig::new();
    pool.total_component_instances(slots)
        .total_stacks(slots)
        .total_core_instances(slots * CORE_INSTANCES)
        .total_memories(slots * MEMORIES_PER_SLOT)
        .total_tables(slots * TABLES_PER_SLOT)
        .max_core_instances_per_component(CORE_INSTANCES)
        .max_memories_per_component(MAX_SLOTS_PER_INSTANCE * MEMORIES_PER_SLOT)
        .max_memories_per_module(8)
        .max_tables_per_component(MAX_SLOTS_PER_INSTANCE * TABLES_PER_SLOT)
        .max_tables_per_module(8)
        .max_component_instance_size(16 << 20)
        .max_core_instance_size(8 << 20)
        .table_elements(TABLE_ELEMENTS)
        .max_unused_warm_slots(32);

    // Resetting dirty pages in place beats faulting them in again, but only if they can be found.
    let can_scan = PoolingAllocationConfig::is_pagemap_scan_available();
    pool.pagemap_scan(Enabled::Auto).linear_memory_keep_resident(if can_scan {
        8 << 20
    } else {
        0
    });
    pool.table_keep_resident(if can_scan { 256 << 10 } else { 4 << 10 });
    pool
}
