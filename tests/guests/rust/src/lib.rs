//! The scripted guest: see the README one folder up.

use std::hint::black_box;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use tenter_sdk::crypto::Algorithm;
use tenter_sdk::{Context, Error, FieldError, Result, Value, http, json, log, system};

type Outcome = Result<(), Box<dyn std::error::Error>>;

macro_rules! scripted {
    ($($hook:ident),*) => {
        $(fn $hook(ctx: &mut Context) -> Outcome { play(ctx, stringify!($hook)) })*
        tenter_sdk::hooks!($($hook),*);
    };
}
scripted!(before, after, handler, job, first, second);

fn play(ctx: &mut Context, hook: &str) -> Outcome {
    let script =
        if hook == "job" { ctx.input("script")? } else { ctx.header(&format!("x-{hook}")) };
    let script: Value = script.as_deref().unwrap_or("[]").parse()?;
    script.as_array().into_iter().flatten().try_for_each(|next| step(ctx, next))
}

fn resolve(ctx: &Context, value: &Value) -> Value {
    match value {
        Value::Object(map) if map.contains_key("$") => {
            ctx.get(text(&map["$"])).unwrap().unwrap_or_default()
        }
        Value::Object(map) => map.iter().map(|(key, value)| (key, resolve(ctx, value))).collect(),
        Value::Array(items) => items.iter().map(|item| resolve(ctx, item)).collect(),
        _ => value.clone(),
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn step(ctx: &mut Context, step: &Value) -> Outcome {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let step = resolve(ctx, step);
    let (a, b, c) = (text(&step[1]), &step[2], &step[3]);
    let id = b.as_str().map_or_else(|| b.to_string(), String::from);
    let result = match text(&step[0]) {
        "set" => return Ok(ctx.set(a, b)?),
        "remove" => return Ok(ctx.remove(a)?),
        "delete" => return Ok(ctx.records(a).delete(id)?),
        "narrow" => return Ok(ctx.narrow(&step[1])?),
        "echo" => return Ok(ctx.respond_bytes(a, ctx.body_bytes().unwrap_or_default())?),
        "redirect" => return Ok(ctx.redirect(303, a)?),
        "webhook" => return Ok(webhook(ctx, a, text(b))?),
        "fail" => return Err(failure(a, b).into()),
        "wrap" => return Err(Wrapper(failure(a, b)).into()),
        "throw" => panic!("{a}"),
        "repeat" => return (0..step[1].as_u64().unwrap()).try_for_each(|_| self::step(ctx, b)),
        "below" if ctx.get::<i64>(a)? < b.as_i64() => return Ok(()),
        "below" => return Err(Error::conflict("over the limit").into()),
        "try" => match self::step(ctx, &step[1]).map_err(Error::find) {
            Ok(()) => return Ok(()),
            Err(error) => {
                json!({"code": error.code(), "message": error.message(), "details": error.details()})
            }
        },
        "copy" => ctx.get(a)?.unwrap_or(json!("absent")),
        "add" => json!(ctx.get::<i64>(a)?.unwrap() + b.as_i64().unwrap()),
        "measure" => json!(ctx.get::<String>(a)?.unwrap().chars().count()),
        "random" => json!(system::random_u64().to_string()),
        "clock" => json!(system::unix_time().as_secs()),
        "calls" => json!(CALLS.fetch_add(1, Ordering::Relaxed) + 1),
        "get" => ctx.records(a).get(id)?,
        "find" => json!(ctx.records(a).matching(b).find::<Value>()?),
        "count" => json!(ctx.records(a).matching(b).count()?),
        "create" => ctx.records(a).create(b)?,
        "update" => ctx.records(a).update(id, c)?,
        "query" => json!(ctx.query::<Value>(a, b)?),
        "enqueue" => json!(ctx.enqueue(a, b)?),
        "enqueue_at" => json!(ctx.enqueue_at(a, b, text(c))?),
        "hash" => json!(ctx.hash_password(a)?),
        "verify" => json!(ctx.verify_password(a, b.as_str())?),
        "sign" => json!(ctx.sign_token(&step[1], b.as_u64().unwrap().try_into()?)?),
        "digest" => json!(ctx.digest(algorithm(a), text(b)).hex()),
        "send" => {
            let request = http::Request::new(a, text(b)).body(text(&step[4]));
            let headers = c.as_object().into_iter().flatten();
            let response = ctx.send(
                headers.fold(request, |request, (name, value)| request.header(name, text(value))),
            )?;
            json!({"status": response.status, "body": response.text(), "headers": Value::from_iter(response.headers)})
        }
        verb => {
            act(verb, &step[1], text(b));
            return Ok(());
        }
    };
    Ok(ctx.set(text(step.as_array().unwrap().last().unwrap()), result)?)
}

fn webhook(ctx: &Context, key: &str, from: &str) -> Result {
    let given: String = ctx.get(from)?.unwrap_or_default();
    let wanted = ctx.hmac(Algorithm::Sha256, key, ctx.body_bytes().unwrap_or_default());

    if ctx.constant_time_eq(given, wanted.hex()) { Ok(()) } else { Err(Error::unauthorized()) }
}

fn algorithm(name: &str) -> Algorithm {
    match name {
        "sha1" => Algorithm::Sha1,
        "sha256" => Algorithm::Sha256,
        "sha384" => Algorithm::Sha384,
        "sha512" => Algorithm::Sha512,
        _ => panic!("unknown algorithm {name}"),
    }
}

/// The steps that have no result.
fn act(verb: &str, argument: &Value, message: &str) {
    match (verb, text(argument)) {
        ("log", "debug") => log::debug(message),
        ("log", "info") => log::info(message),
        ("log", "warn") => log::warn(message),
        ("log", _) => log::error(message),
        ("print", line) => log::info(line),
        ("busy", _) => {
            let end = system::unix_time() + Duration::from_millis(argument.as_u64().unwrap());
            while system::unix_time() < end {}
        }
        ("spin", _) => while black_box(true) {},
        ("recurse", _) => drop(black_box(recurse(0))),
        ("grow", _) => loop {
            std::mem::forget(black_box(vec![1u8; 1 << 20]));
        },
        _ => panic!("unknown step {verb}"),
    }
}

fn recurse(depth: u64) -> u64 {
    if black_box(false) { 0 } else { black_box(recurse(black_box(depth) + 1)) + 1 }
}

fn failure(tag: &str, argument: &Value) -> Error {
    let message = argument.as_str().map(String::from);
    let field =
        |e: &Value| FieldError::new(text(&e["field"]), text(&e["code"]), text(&e["message"]));
    match tag {
        "not-found" => Error::NotFound(message),
        "unauthorized" => Error::Unauthorized(message),
        "forbidden" => Error::Forbidden(message),
        "validation" => Error::Validation(argument.as_array().unwrap().iter().map(field).collect()),
        "conflict" => Error::conflict(text(argument)),
        "rate-limited" => Error::RateLimited(argument.as_u64().map(|seconds| seconds as u32)),
        "bad-request" => Error::bad_request(text(argument)),
        "declared" => Error::declared(text(&argument["code"]), &argument["details"])
            .with_message(text(&argument["message"])),
        _ => Error::internal(text(argument)),
    }
}

#[derive(Debug)]
struct Wrapper(Error);

impl std::fmt::Display for Wrapper {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("wrapped")
    }
}

impl std::error::Error for Wrapper {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.0)
    }
}
