//! An interpreter that is a component.

use wasmtime::component::{Component, Instance, InstancePre, Lift, Linker, WasmList};
use wasmtime::{Result, Store, ensure, format_err};
use wasmtime_wasi::{ResourceTable, WasiCtx, WasiCtxBuilder, WasiCtxView, WasiView};
use wasmtime_wizer::{ComponentContext, ComponentInstanceState, Wizer};

use super::INITIALIZE;
use super::run::{Limited, Run};

type State = Limited<(WasiCtx, ResourceTable)>;

impl WasiView for State {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        let (ctx, table) = &mut self.wasi;
        WasiCtxView { ctx, table }
    }
}

pub struct ComponentInterpreter {
    context: ComponentContext<'static>,
    linked: InstancePre<State>,
}

impl ComponentInterpreter {
    pub fn link(context: ComponentContext<'static>, component: &Component) -> Result<Self> {
        let initialize = component.get_export_index(None, INITIALIZE);
        ensure!(initialize.is_some(), "it does not export `{INITIALIZE}`");

        let mut linker = Linker::new(component.engine());
        wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
        define_world_as_traps(&mut linker, component)?;
        Ok(Self { context, linked: linker.instantiate_pre(component)? })
    }

    pub async fn snapshot(&self, run: &Run, mut wasi: WasiCtxBuilder) -> Result<Vec<u8>> {
        let mut store = run.store((wasi.build(), ResourceTable::new()));
        let instance = run.timed(self.initialize(&mut store)).await?;

        let mut loaded = Loaded { store, instance, failure: None };
        // Wizer would take the export from the core module, and leave the component's reference to it.
        let mut wizer = Wizer::new();
        wizer.keep_init_func(true);
        let component = wizer.snapshot_component(&self.context, &mut loaded).await?;
        loaded.failure.map_or(Ok(component), Err)
    }

    async fn initialize(&self, store: &mut Store<State>) -> Result<Instance> {
        let instance = self.linked.instantiate_async(&mut *store).await?;
        let initialize = instance.get_typed_func::<(), ()>(&mut *store, INITIALIZE)?;
        initialize.call_async(store, ()).await?;
        Ok(instance)
    }
}

/// wasmtime's own way of doing this would also replace WASI, where the component names an older version.
fn define_world_as_traps(linker: &mut Linker<State>, component: &Component) -> Result<()> {
    use wasmtime::component::types::ComponentItem;

    let engine = component.engine();
    for (name, import) in component.component_type().imports(engine) {
        let ComponentItem::ComponentInstance(interface) = import.ty else { continue };
        if !name.starts_with("tenter:") {
            continue;
        }

        let mut instance = linker.instance(name)?;
        for (function, export) in interface.exports(engine) {
            if matches!(export.ty, ComponentItem::ComponentFunc(_)) {
                let reason = format!("only a hook can call `{function}` of {name}");
                instance.func_new(function, move |_, _, _, _| Err(format_err!("{reason}")))?;
            }
        }
    }
    Ok(())
}

/// Wizer reads the state through functions that it has added, and has no way to be told that one failed.
struct Loaded {
    store: Store<State>,
    instance: Instance,
    failure: Option<wasmtime::Error>,
}

impl Loaded {
    async fn read<T: Lift + 'static>(&mut self, interface: &str, name: &str) -> Option<T> {
        let value = self.call(interface, name).await;
        value.map_err(|error| self.failure = Some(error)).ok()
    }

    async fn call<T: Lift + 'static>(&mut self, interface: &str, name: &str) -> Result<T> {
        let interface = self.instance.get_export_index(&mut self.store, None, interface);
        let export = self.instance.get_export_index(&mut self.store, interface.as_ref(), name);
        let export = export.ok_or_else(|| format_err!("the interpreter has no `{name}`"))?;

        let function = self.instance.get_typed_func::<(), (T,)>(&mut self.store, export)?;
        Ok(function.call_async(&mut self.store, ()).await?.0)
    }
}

impl ComponentInstanceState for Loaded {
    async fn call_func_ret_list_u8(
        &mut self,
        interface: &str,
        name: &str,
        read: impl FnOnce(&[u8]) + Send,
    ) {
        let memory = self.read::<WasmList<u8>>(interface, name).await;
        read(memory.map_or(&[], |memory| memory.as_le_slice(&self.store)));
    }

    async fn call_func_ret_s32(&mut self, interface: &str, name: &str) -> i32 {
        self.read(interface, name).await.unwrap_or_default()
    }

    async fn call_func_ret_s64(&mut self, interface: &str, name: &str) -> i64 {
        self.read(interface, name).await.unwrap_or_default()
    }

    async fn call_func_ret_f32(&mut self, interface: &str, name: &str) -> u32 {
        self.read(interface, name).await.map_or(0, f32::to_bits)
    }

    async fn call_func_ret_f64(&mut self, interface: &str, name: &str) -> u64 {
        self.read(interface, name).await.map_or(0, f64::to_bits)
    }
}
