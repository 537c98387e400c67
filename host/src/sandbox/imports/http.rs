//! The `http` interface. Its time is on the guest's clock, which ends a call that is slow.

use std::sync::{Arc, LazyLock};

use base64::prelude::{BASE64_STANDARD, Engine};
use reqwest::header::{
    CONNECTION, CONTENT_LENGTH, HOST, HeaderName, TE, TRANSFER_ENCODING, UPGRADE,
};
use reqwest::{Client, Method, RequestBuilder, Url};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Answer;
use super::errors::{missing_grant, to_guest};
use crate::error::{Error, Result, chain};
use crate::sandbox::bindings::http::{self, Request, Response};
use crate::sandbox::outbound::Resolver;
use crate::sandbox::state::State;
use crate::{runtime, tls, trace};

/// Far more would overflow the header map, which panics.
const MAX_HEADERS: usize = 256;
const IDLE_CONNECTIONS_PER_HOST: usize = 16;

/// A redirect or a proxy would take a call somewhere that was not granted or checked.
static CLIENT: LazyLock<Result<Client>> = LazyLock::new(|| {
    let builder = tls::client_builder()
        .redirect(reqwest::redirect::Policy::none())
        .no_proxy()
        .dns_resolver(Arc::new(Resolver));
    builder
        .user_agent(concat!("tenter/", env!("CARGO_PKG_VERSION")))
        .pool_max_idle_per_host(IDLE_CONNECTIONS_PER_HOST)
        .build()
        .map_err(failed)
});

/// Without the URL, whose query may hold a key.
fn failed(error: reqwest::Error) -> Error {
    Error::internal(format!("the HTTP call failed: {}", chain(&error.without_url())))
}

impl http::Host for State {
    async fn send(&mut self, request: Request) -> Answer<Response> {
        let arguments =
            || json!([request.url, request.method, request.headers, Body(request.body.clone())]);
        let answer = self
            .import("http.send", arguments, async |state| {
                Ok(state.call_out(&request).await.map_err(to_guest))
            })
            .await?;
        Ok(answer.map(|Received { status, headers, body }| Response {
            status,
            headers,
            body: body.0,
        }))
    }
}

/// A response as a recording holds it.
#[derive(Serialize, Deserialize)]
struct Received {
    status: u16,
    #[serde(default)]
    headers: Vec<(String, String)>,
    body: Body,
}

/// In a recording it is text if it can be, so that it can be read and masked.
struct Body(Vec<u8>);

impl Serialize for Body {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match str::from_utf8(&self.0) {
            Ok(text) => serializer.serialize_str(text),
            Err(_) => json!({"base64": BASE64_STANDARD.encode(&self.0)}).serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Body {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) => Ok(Self(text.into())),
            other => BASE64_STANDARD
                .decode(other["base64"].as_str().unwrap_or("?"))
                .map(Self)
                .map_err(serde::de::Error::custom),
        }
    }
}

impl State {
    async fn call_out(&mut self, request: &Request) -> Result<Received> {
        let url = Url::parse(&request.url)
            .map_err(|error| Error::internal(format!("the URL is invalid: {error}")))?;
        let origin = url.origin().ascii_serialization();
        if !self.settings.http.contains(&origin) {
            return Err(missing_grant("http", &format!("\"{origin}\"")));
        }
        if self.scope.context.facts.is_none() || self.scope.session.is_open() {
            return Err(Error::internal(
                "an HTTP call cannot be made while a write transaction is open: make it earlier, or in a job",
            ));
        }

        let method = request.method.to_uppercase();
        let host = url.host_str().unwrap_or_default();
        let span = trace::outbound(
            &format!("{method:.16}"),
            host,
            url.port_or_known_default().unwrap_or(0),
        );

        let mut call = build_call(url, request)?;
        if !request.headers.iter().any(|(name, _)| name.eq_ignore_ascii_case("traceparent")) {
            call = trace::headers(&span)
                .into_iter()
                .fold(call, |call, (name, value)| call.header(name, value));
        }

        self.scope.session.forbid_retry();
        let received = runtime::run(send(call, self.settings.http_response_bytes)).await?;
        match &received {
            Ok(Received { status, .. }) => {
                span.record("http.response.status_code", i64::from(*status));
            }
            Err(_) => trace::mark_failed(&span),
        }
        received
    }
}

fn build_call(url: Url, request: &Request) -> Result<RequestBuilder> {
    let method = match Method::from_bytes(request.method.to_uppercase().as_bytes()) {
        Ok(method) if method != Method::CONNECT => method,
        _ => return Err(Error::internal("the HTTP method is invalid")),
    };

    // hyper leaves out the length of an empty body, and many servers answer that with a 411.
    let needs_length =
        request.body.is_empty() && [Method::POST, Method::PUT, Method::PATCH].contains(&method);
    let client = CLIENT.as_ref().map_err(Error::clone)?;
    let mut call = client.request(method, url).body(request.body.clone());
    if needs_length {
        call = call.header(CONTENT_LENGTH, 0);
    }

    add_headers(call, &request.headers)
}

fn add_headers(mut call: RequestBuilder, headers: &[(String, String)]) -> Result<RequestBuilder> {
    if headers.len() > MAX_HEADERS {
        return Err(Error::internal(format!("an HTTP call may have {MAX_HEADERS} headers")));
    }

    for (name, value) in headers {
        match HeaderName::try_from(name) {
            Ok(CONTENT_LENGTH) => {}
            Ok(HOST | CONNECTION | TE | TRANSFER_ENCODING | UPGRADE) | Err(_) => {
                return Err(Error::internal(
                    "a header of the HTTP call is malformed, or is the host's to set",
                ));
            }
            Ok(name) => call = call.header(name, value),
        }
    }
    Ok(call)
}

async fn send(call: RequestBuilder, limit: usize) -> Result<Received> {
    let mut response = call.send().await.map_err(failed)?;
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(failed)? {
        if body.len() + chunk.len() > limit {
            return Err(Error::internal(format!(
                "the HTTP response is over the limit of {} MiB",
                limit >> 20
            )));
        }
        body.extend_from_slice(&chunk);
    }

    let headers = response
        .headers()
        .iter()
        .map(|(name, value)| (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into()));
    Ok(Received {
        status: response.status().as_u16(),
        headers: headers.collect(),
        body: Body(body),
    })
}
