//! Shaperail's plugin ABI: the whole context in as JSON, and a verdict out. Start at [`run`].

mod answer;

use serde_json::json;
use wasmtime::{
    Caller, Engine, Instance, InstancePre, Linker, Module, Result, Store, bail, format_err,
};

pub use answer::verdict;

use self::answer::Changes;
use super::LoadError;
use super::bindings::errors::Error as GuestError;
use super::state::State;

pub fn linker(engine: &Engine) -> Result<Linker<State>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p1::add_to_linker_async(&mut linker, |state: &mut State| {
        let wasi =
            state.plugin_wasi.take().unwrap_or_else(|| Box::new(state.wasi_builder().build_p1()));
        &mut **state.plugin_wasi.insert(wasi)
    })?;

    // What the AssemblyScript compiler expects of any host.
    linker.func_wrap(
        "env",
        "abort",
        |_: Caller<State>, _: u32, _: u32, line: u32, column: u32| -> Result<()> {
            bail!("aborted at line {line}, column {column}")
        },
    )?;
    linker.func_wrap("env", "seed", |caller: Caller<State>| caller.data().seed())?;
    Ok(linker)
}

pub fn check_exports(module: &Module) -> Result<(), LoadError> {
    let has_memory = module.get_export("memory").is_some_and(|export| export.memory().is_some());
    let has_alloc = exports_function(module, "alloc", "i32 i32");
    let hooks_fit = ["before_hook", "after_hook"].iter().all(|name| {
        module.get_export(name).is_none() || exports_function(module, name, "i32 i32 i64")
    });

    if has_memory && has_alloc && hooks_fit {
        return Ok(());
    }
    Err(LoadError::invalid(
        "a plugin exports `memory`, `alloc(i32) -> i32`, and hooks of type `(i32, i32) -> i64`",
    ))
}

/// `signature` lists the parameters' types and then the results'.
fn exports_function(module: &Module, name: &str, signature: &str) -> bool {
    let Some(wasmtime::ExternType::Func(function)) = module.get_export(name) else { return false };
    let types = function.params().chain(function.results());
    types.map(|each| each.to_string()).eq(signature.split(' '))
}

pub async fn instantiate(code: &InstancePre<State>, store: &mut Store<State>) -> Result<Instance> {
    let instance = code.instantiate_async(&mut *store).await?;
    if let Ok(initialize) = instance.get_typed_func::<(), ()>(&mut *store, "_initialize") {
        initialize.call_async(store, ()).await?;
    }
    Ok(instance)
}

/// Each hook answers to its slot's name and to its export's.
pub fn hooks(instance: &Instance, store: &mut Store<State>) -> Vec<String> {
    let names = [["before", "before_hook"], ["after", "after_hook"]];
    names
        .into_iter()
        .filter(|[_, export]| instance.get_func(&mut *store, export).is_some())
        .flatten()
        .map(String::from)
        .collect()
}

pub async fn run(
    instance: &Instance,
    store: &mut Store<State>,
    hook: &str,
) -> Result<Result<(), GuestError>> {
    let memory = instance
        .get_memory(&mut *store, "memory")
        .ok_or_else(|| format_err!("it exports no memory"))?;
    let alloc = instance.get_typed_func::<u32, u32>(&mut *store, "alloc")?;
    let export = if hook.starts_with("before") { "before_hook" } else { "after_hook" };
    let hook = instance.get_typed_func::<(u32, u32), u64>(&mut *store, export)?;

    let request = request(store.data());
    store.data().check_context_size(request.len())?;
    store.data_mut().scope.context.has_shown_if_match = true;

    let at = alloc.call_async(&mut *store, request.len() as u32).await?;
    memory
        .write(&mut *store, at as usize, request.as_bytes())
        .map_err(|_| format_err!("`alloc` gave a pointer out of bounds"))?;
    let packed = hook.call_async(&mut *store, (at, request.len() as u32)).await?;

    // The answer's address is in the high half, and its length in the low.
    let at = (packed >> 32) as usize;
    let length = packed as u32 as usize;
    if length == 0 {
        return Ok(Ok(()));
    }

    let (bytes, state) = memory.data_and_store_mut(store);
    let answer = bytes
        .get(at..at + length)
        .ok_or_else(|| format_err!("it returned a pointer out of bounds"))?;
    state.check_context_size(length)?;
    apply(answer, state)
}

fn request(state: &State) -> String {
    let member = |name| state.scope.context.member(name, &state.settings);
    let user = member("user")
        .filter(|user| !user.is_null())
        .map(|user| json!({"id": user["id"], "role": user["role"].as_str().unwrap_or_default()}));

    let request = json!({
        "input": member("input"),
        "data": member("data"),
        "user": user,
        "headers": member("headers"),
        "tenant_id": member("tenant_id"),
    });
    request.to_string()
}

/// Writes a plugin's changes to the context, or gives its error.
fn apply(answer: &[u8], state: &mut State) -> Result<Result<(), GuestError>> {
    let Changes { input, data } = match verdict(answer)? {
        Ok(changes) => changes,
        Err(error) => return Ok(Err(error)),
    };

    if !input.is_null() {
        state.scope.context.input = input;
    }
    if !data.is_null() {
        state.scope.context.data = data;
    }
    Ok(Ok(()))
}
