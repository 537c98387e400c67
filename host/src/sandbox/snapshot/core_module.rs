//! An interpreter that is a core module on WASI preview 1.

use wasmtime::{Instance, InstancePre, Linker, Module, Result, Store, Val, ensure};
use wasmtime_wasi::WasiCtxBuilder;
use wasmtime_wasi::p1::WasiP1Ctx;
use wasmtime_wizer::{InstanceState, ModuleContext, SnapshotVal, ValType, Wizer};

use super::run::{Limited, Run};
use super::{INITIALIZE, unusable};
use crate::sandbox::componentize::componentize;

/// Runs a C program's constructors.
const START_REACTOR: &str = "_initialize";

type State = Limited<WasiP1Ctx>;

pub struct CoreInterpreter {
    context: ModuleContext<'static>,
    linked: InstancePre<State>,
}

impl CoreInterpreter {
    pub fn link(context: ModuleContext<'static>, module: &Module) -> Result<Self> {
        ensure!(module.get_export(INITIALIZE).is_some(), "it does not export `{INITIALIZE}`");

        let mut linker = Linker::new(module.engine());
        wasmtime_wasi::p1::add_to_linker_async(&mut linker, |state: &mut State| &mut state.wasi)?;
        linker.define_unknown_imports_as_traps(module)?;
        Ok(Self { context, linked: linker.instantiate_pre(module)? })
    }

    pub async fn snapshot(&self, run: &Run, mut wasi: WasiCtxBuilder) -> Result<Vec<u8>> {
        let mut store = run.store(wasi.build_p1());
        let instance = run.timed(self.initialize(&mut store)).await?;

        let module = Wizer::new().snapshot(&self.context, &mut Loaded { store, instance }).await?;
        componentize(&module).map_err(unusable)
    }

    async fn initialize(&self, store: &mut Store<State>) -> Result<Instance> {
        let instance = self.linked.instantiate_async(&mut *store).await?;
        if let Ok(start) = instance.get_typed_func::<(), ()>(&mut *store, START_REACTOR) {
            start.call_async(&mut *store, ()).await?;
        }

        let initialize = instance.get_typed_func::<(), ()>(&mut *store, INITIALIZE)?;
        initialize.call_async(store, ()).await?;
        Ok(instance)
    }
}

/// Wizer asks only for the globals and memories that it has itself exported.
struct Loaded {
    store: Store<State>,
    instance: Instance,
}

impl InstanceState for Loaded {
    async fn global_get(&mut self, name: &str, _: ValType) -> SnapshotVal {
        let global = self.instance.get_global(&mut self.store, name);
        match global.map(|global| global.get(&mut self.store)) {
            Some(Val::I32(value)) => SnapshotVal::I32(value),
            Some(Val::I64(value)) => SnapshotVal::I64(value),
            Some(Val::F32(bits)) => SnapshotVal::F32(bits),
            Some(Val::F64(bits)) => SnapshotVal::F64(bits),
            Some(Val::V128(value)) => SnapshotVal::V128(value.as_u128()),
            _ => unreachable!("Wizer refuses a module with a mutable reference"),
        }
    }

    async fn memory_contents(&mut self, name: &str, read: impl FnOnce(&[u8]) + Send) {
        let memory = self.instance.get_memory(&mut self.store, name);
        read(memory.map_or(&[], |memory| memory.data(&self.store)));
    }
}
