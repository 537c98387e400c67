//! The JSON that a plugin returns.

use serde_json::Value;
use wasmtime::{Result, bail, format_err};

use crate::sandbox::bindings::errors::{DeclaredError, Error as GuestError, FieldError};
use crate::schema::json;

/// What a plugin puts in the context. Each is null for no change.
#[derive(Default)]
pub struct Changes {
    pub input: Value,
    pub data: Value,
}

/// A plugin's changes, or its refusal. The outer error is for an answer that is malformed.
pub fn verdict(bytes: &[u8]) -> Result<Result<Changes, GuestError>> {
    let text = str::from_utf8(bytes).map_err(|_| format_err!("its answer is not valid UTF-8"))?;
    let mut answer = json::parse(text, json::MAX_DEPTH)
        .map_err(|error| format_err!("its answer is not JSON: {error}"))?;

    let Some(ok) = answer["ok"].as_bool() else { bail!("its answer has no boolean `ok`") };
    if !ok {
        return Ok(Err(refusal(&answer)?));
    }

    match answer["ctx"].take() {
        Value::Null => Ok(Ok(Changes::default())),
        Value::Object(mut ctx) if ctx.get("input").is_none_or(Value::is_object) => {
            let input = ctx.remove("input").unwrap_or_default();
            let data = ctx.remove("data").unwrap_or_default();
            Ok(Ok(Changes { input, data }))
        }
        _ => bail!("`ctx` and its `input` must be objects"),
    }
}

fn refusal(answer: &Value) -> Result<GuestError> {
    let message = owned_text(&answer["error"]);
    let details = &answer["details"];
    let tag = match &answer["tag"] {
        Value::Null => None,
        tag => Some(tag.as_str().unwrap_or_default()),
    };

    Ok(match tag {
        Some("validation") if !details.is_null() => GuestError::Validation(field_errors(details)?),
        None | Some("validation") => GuestError::Validation(vec![FieldError {
            field: "wasm_plugin".into(),
            code: "wasm_error".into(),
            message: message.unwrap_or_else(|| "WASM plugin returned error".into()),
        }]),
        Some("not-found") => GuestError::NotFound(message),
        Some("unauthorized") => GuestError::Unauthorized(message),
        Some("forbidden") => GuestError::Forbidden(message),
        Some("conflict") => GuestError::Conflict(message.unwrap_or_default()),
        Some("bad-request") => GuestError::BadRequest(message.unwrap_or_default()),
        Some("internal") => GuestError::Internal(message.unwrap_or_default()),
        Some("rate-limited") => GuestError::RateLimited(
            answer["retry_after"].as_u64().and_then(|seconds| seconds.try_into().ok()),
        ),
        Some("declared") => GuestError::Declared(DeclaredError {
            code: owned_text(&answer["code"]).unwrap_or_default(),
            message: message.unwrap_or_default(),
            details: (!details.is_null()).then(|| details.to_string()),
        }),
        Some(tag) => bail!("its answer has the unknown tag `{tag:.100}`"),
    })
}

fn field_errors(details: &Value) -> Result<Vec<FieldError>> {
    let field_error = |detail: &Value| {
        Some(FieldError {
            field: owned_text(&detail["field"])?,
            message: owned_text(&detail["message"])?,
            code: owned_text(&detail["code"])?,
        })
    };

    let errors = details.as_array().and_then(|list| list.iter().map(field_error).collect());
    errors.ok_or_else(|| format_err!("`details` must be a list of {{field, message, code}}"))
}

fn owned_text(value: &Value) -> Option<String> {
    value.as_str().map(String::from)
}
