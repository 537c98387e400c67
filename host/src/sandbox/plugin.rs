//! Shaperail's plugin ABI: the whole context in as JSON, and a verdict out.

use serde_json::{Value, json};
use wasmtime::{
    Caller, Engine, Instance, InstancePre, Linker, Module, Result, Store, bail, format_err,
};

use super::LoadError;
use super::bindings::errors::{DeclaredError, Error as Tag, FieldError};
use super::state::State;
use crate::schema::json;

pub fn linker(engine: &Engine) -> Result<Linker<State>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p1::add_to_linker_async(&mut linker, |state: &mut State| {
        let wasi =
            state.plugin_wasi.take().unwrap_or_else(|| Box::new(state.wasi_builder().build_p1()));
        &mut **state.plugin_wasi.insert(wasi)
    })?;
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
    let has = |name, signature: &str| {
        let function = module.get_export(name)?.func().cloned();
        Some(function.is_some_and(|f| {
            f.params().chain(f.results()).map(|t| t.to_string()).eq(signature.split(' '))
        }))
    };
    let fits = module.get_export("memory").is_some_and(|export| export.memory().is_some())
        && has("alloc", "i32 i32") == Some(true)
        && ["before_hook", "after_hook"].iter().all(|name| has(name, "i32 i32 i64") != Some(false));
    let wanted =
        "a plugin exports `memory`, `alloc(i32) -> i32`, and hooks of type `(i32, i32) -> i64`";
    fits.then_some(()).ok_or_else(|| LoadError::invalid(wanted))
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
) -> Result<Result<(), Tag>> {
    let memory = instance
        .get_memory(&mut *store, "memory")
        .ok_or_else(|| format_err!("it exports no memory"))?;
    let alloc = instance.get_typed_func::<u32, u32>(&mut *store, "alloc")?;
    let export = if hook.starts_with("before") { "before_hook" } else { "after_hook" };
    let hook = instance.get_typed_func::<(u32, u32), u64>(&mut *store, export)?;

    let request = request(store.data());
    store.data().check_context_size(request.len())?;
    let at = alloc.call_async(&mut *store, request.len() as u32).await?;
    memory
        .write(&mut *store, at as usize, request.as_bytes())
        .map_err(|_| format_err!("`alloc` gave a pointer out of bounds"))?;
    let packed = hook.call_async(&mut *store, (at, request.len() as u32)).await?;

    let (at, length) = ((packed >> 32) as usize, packed as u32 as usize);
    if length == 0 {
        return Ok(Ok(()));
    }
    let (bytes, state) = memory.data_and_store_mut(store);
    let bytes = bytes
        .get(at..at + length)
        .ok_or_else(|| format_err!("it returned a pointer out of bounds"))?;
    state.check_context_size(length)?;
    Ok(match verdict(bytes)? {
        Ok((input, data)) => {
            let context = &mut state.scope.context;
            for (member, value) in [(&mut context.input, input), (&mut context.data, data)] {
                if !value.is_null() {
                    *member = value;
                }
            }
            Ok(())
        }
        Err(tag) => Err(tag),
    })
}

fn request(state: &State) -> String {
    let member = |name| state.scope.context.member(name, &state.settings);
    let user = member("user")
        .filter(|user| !user.is_null())
        .map(|user| json!({"id": user["id"], "role": user["role"].as_str().unwrap_or_default()}));
    json!({"input": member("input"), "data": member("data"), "user": user, "headers": member("headers"), "tenant_id": member("tenant_id")})
        .to_string()
}

/// A plugin's answer: the new input and data, each null for no change, or its error.
pub fn verdict(bytes: &[u8]) -> Result<Result<(Value, Value), Tag>> {
    let text = str::from_utf8(bytes).map_err(|_| format_err!("its answer is not valid UTF-8"))?;
    let mut answer = json::parse(text, json::MAX_DEPTH)
        .map_err(|error| format_err!("its answer is not JSON: {error}"))?;
    match answer["ok"].as_bool() {
        None => bail!("its answer has no boolean `ok`"),
        Some(false) => refusal(&answer).map(Err),
        Some(true) => match answer["ctx"].take() {
            Value::Null => Ok(Ok(Default::default())),
            Value::Object(mut ctx) if ctx.get("input").is_none_or(Value::is_object) => Ok(Ok((
                ctx.remove("input").unwrap_or_default(),
                ctx.remove("data").unwrap_or_default(),
            ))),
            _ => bail!("`ctx` and its `input` must be objects"),
        },
    }
}

fn refusal(answer: &Value) -> Result<Tag> {
    let owned = |value: &Value| value.as_str().map(String::from);
    let (message, details) = (owned(&answer["error"]), &answer["details"]);
    let tag = if answer["tag"].is_null() {
        None
    } else {
        Some(answer["tag"].as_str().unwrap_or_default())
    };
    Ok(match tag {
        Some("validation") if !details.is_null() => {
            let field = |e: &Value| {
                Some(FieldError {
                    field: owned(&e["field"])?,
                    message: owned(&e["message"])?,
                    code: owned(&e["code"])?,
                })
            };
            let fields = details.as_array().and_then(|list| list.iter().map(field).collect());
            Tag::Validation(fields.ok_or_else(|| {
                format_err!("`details` must be a list of {{field, message, code}}")
            })?)
        }
        None | Some("validation") => Tag::Validation(vec![FieldError {
            field: "wasm_plugin".into(),
            code: "wasm_error".into(),
            message: message.unwrap_or_else(|| "WASM plugin returned error".into()),
        }]),
        Some("not-found") => Tag::NotFound(message),
        Some("unauthorized") => Tag::Unauthorized(message),
        Some("forbidden") => Tag::Forbidden(message),
        Some("conflict") => Tag::Conflict(message.unwrap_or_default()),
        Some("bad-request") => Tag::BadRequest(message.unwrap_or_default()),
        Some("internal") => Tag::Internal(message.unwrap_or_default()),
        Some("rate-limited") => Tag::RateLimited(
            answer["retry_after"].as_u64().and_then(|seconds| seconds.try_into().ok()),
        ),
        Some("declared") => Tag::Declared(DeclaredError {
            code: owned(&answer["code"]).unwrap_or_default(),
            message: message.unwrap_or_default(),
            details: (!details.is_null()).then(|| details.to_string()),
        }),
        Some(tag) => bail!("its answer has the unknown tag `{tag:.100}`"),
    })
}
