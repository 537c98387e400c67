//! The headers that make a request safe to send again.

use actix_web::HttpRequest;
use actix_web::http::header::{AUTHORIZATION, IF_MATCH, IF_NONE_MATCH};
use serde_json::json;

use crate::error::{Error, Result};
use crate::pipeline::Preconditions;
use crate::schema::{Action, Endpoint, User};
use crate::store::RequestKey;

const MAX_KEY_BYTES: usize = 255;

/// The lines of a header, as one.
fn joined(request: &HttpRequest, name: &str) -> Option<String> {
    let lines =
        request.headers().get_all(name).map(|line| String::from_utf8_lossy(line.as_bytes()));
    let lines: Vec<_> = lines.collect();
    (!lines.is_empty()).then(|| lines.join(", "))
}

pub fn preconditions(request: &HttpRequest, endpoint: &Endpoint) -> Preconditions {
    let mut preconditions = Preconditions::default();
    if endpoint.takes_if_match() {
        preconditions.if_match = joined(request, IF_MATCH.as_str());
    }
    if endpoint.action == Action::Get {
        preconditions.if_none_match = joined(request, IF_NONE_MATCH.as_str());
    }
    preconditions
}

/// `content` gives all that the request's body says.
pub fn key(
    request: &HttpRequest,
    user: Option<&User>,
    content: impl FnOnce(&mut blake3::Hasher),
) -> Result<Option<RequestKey>> {
    let Some(key) = joined(request, "idempotency-key") else { return Ok(None) };
    if !(1..=MAX_KEY_BYTES).contains(&key.len()) {
        let message = format!("an Idempotency-Key has from 1 to {MAX_KEY_BYTES} bytes");
        return Err(Error::unreadable("header", "idempotency-key", message));
    }

    // With no token, a hook may tell callers apart by a credential of the app's own.
    let caller = match user {
        Some(user) => json!({"id": user.id, "tenant": user.tenant_id}),
        None => json!([AUTHORIZATION.as_str(), "x-api-key"].map(|name| joined(request, name))),
    };

    // The key is not stored, so with it in the digest, a password in the body cannot be guessed from that.
    let mut asked = blake3::Hasher::new();
    let line = json!([key, request.method().as_str(), request.path(), request.query_string()]);
    asked.update(line.to_string().as_bytes());
    content(&mut asked);

    Ok(Some(RequestKey {
        id: blake3::hash(json!([caller, key]).to_string().as_bytes()).to_string(),
        request: asked.finalize().to_string(),
        holder: uuid::Uuid::new_v4().to_string(),
    }))
}
