//! The real host, through the canonical ABI.

use self::bindings::Error as Tag;
use self::bindings::tenter::controller::{
    context, crypto, errors, http, jobs, log, passwords, records, tokens,
};
use crate::crypto::Algorithm;
use crate::log::Level;
use crate::{Context, Error, FieldError, Result, Value};

pub mod bindings {
    wit_bindgen::generate!({ path: "wit/1.1.0", world: "controller", pub_export_macro: true });
}

pub fn run(hook: &str, dispatch: fn(&str, &mut Context) -> Result) -> Result<(), Tag> {
    // Without this, a panic would reach the log as a bare "unreachable".
    std::panic::set_hook(Box::new(|panic| crate::log::error(panic.to_string())));
    dispatch(hook, &mut Context { host: Host }).map_err(to_tag)
}

pub(crate) fn log(level: Level, message: &str) {
    log::write(
        [log::Level::Debug, log::Level::Info, log::Level::Warn, log::Level::Error][level as usize],
        message,
    );
}

pub(crate) struct Host;

impl Host {
    pub fn get(&self, pointer: &str) -> Option<String> {
        context::get(pointer)
    }

    pub fn set(&mut self, pointer: &str, json: Option<&str>) -> Result {
        context::set(pointer, json).map_err(from_tag)
    }

    pub fn record(&self, resource: &str, id: &str) -> Result<String> {
        records::get(resource, id).map_err(from_tag)
    }

    pub fn find(&self, resource: &str, query: &str) -> Result<String> {
        records::find(resource, query).map_err(from_tag)
    }

    pub fn count(&self, resource: &str, query: &str) -> Result<u64> {
        records::count(resource, query).map_err(from_tag)
    }

    pub fn create(&self, resource: &str, body: &str) -> Result<String> {
        records::create(resource, body).map_err(from_tag)
    }

    pub fn update(&self, resource: &str, id: &str, body: &str) -> Result<String> {
        records::update(resource, id, body).map_err(from_tag)
    }

    pub fn delete(&self, resource: &str, id: &str) -> Result {
        records::delete(resource, id).map_err(from_tag)
    }

    pub fn query(&self, name: &str, params: &str) -> Result<String> {
        records::query(name, params).map_err(from_tag)
    }

    pub fn enqueue(&self, name: &str, payload: &str) -> Result<String> {
        jobs::enqueue(name, payload).map_err(from_tag)
    }

    pub fn enqueue_at(&self, name: &str, payload: &str, time: &str) -> Result<String> {
        jobs::enqueue_at(name, payload, time).map_err(from_tag)
    }

    pub fn hash_password(&self, password: &str) -> Result<String> {
        passwords::hash(password).map_err(from_tag)
    }

    pub fn verify_password(&self, password: &str, hash: Option<&str>) -> Result<bool> {
        passwords::verify(password, hash).map_err(from_tag)
    }

    pub fn sign_token(&self, claims: &str, seconds: u32) -> Result<String> {
        tokens::sign(claims, seconds).map_err(from_tag)
    }

    pub fn digest(&self, algorithm: Algorithm, data: &[u8]) -> Vec<u8> {
        crypto::digest(lower(algorithm), data)
    }

    pub fn hmac(&self, algorithm: Algorithm, key: &[u8], data: &[u8]) -> Vec<u8> {
        crypto::hmac(lower(algorithm), key, data)
    }

    pub fn equal(&self, a: &[u8], b: &[u8]) -> bool {
        crypto::equal(a, b)
    }

    pub fn send(&self, request: crate::http::Request) -> Result<crate::http::Response> {
        let crate::http::Request { method, url, headers, body } = request;
        let http::Response { status, headers, body } =
            http::send(&http::Request { method, url, headers, body }).map_err(from_tag)?;
        Ok(crate::http::Response { status, headers, body })
    }
}

fn lower(algorithm: Algorithm) -> crypto::Algorithm {
    match algorithm {
        Algorithm::Sha1 => crypto::Algorithm::Sha1,
        Algorithm::Sha256 => crypto::Algorithm::Sha256,
        Algorithm::Sha384 => crypto::Algorithm::Sha384,
        Algorithm::Sha512 => crypto::Algorithm::Sha512,
    }
}

fn to_tag(error: Error) -> Tag {
    match error {
        Error::BadRequest(text) => Tag::BadRequest(text),
        Error::Unauthorized(text) => Tag::Unauthorized(text),
        Error::Forbidden(text) => Tag::Forbidden(text),
        Error::NotFound(text) => Tag::NotFound(text),
        Error::Conflict(text) => Tag::Conflict(text),
        Error::Validation(fields) => Tag::Validation(
            fields
                .into_iter()
                .map(|FieldError { field, message, code }| errors::FieldError {
                    field,
                    message,
                    code,
                })
                .collect(),
        ),
        Error::RateLimited(seconds) => Tag::RateLimited(seconds),
        Error::Internal(text) => Tag::Internal(text),
        Error::Declared { code, message, details } => Tag::Declared(errors::DeclaredError {
            code,
            message,
            details: (!details.is_null()).then(|| details.to_string()),
        }),
    }
}

fn from_tag(tag: Tag) -> Error {
    match tag {
        Tag::BadRequest(text) => Error::BadRequest(text),
        Tag::Unauthorized(text) => Error::Unauthorized(text),
        Tag::Forbidden(text) => Error::Forbidden(text),
        Tag::NotFound(text) => Error::NotFound(text),
        Tag::Conflict(text) => Error::Conflict(text),
        Tag::Validation(fields) => Error::Validation(
            fields.into_iter().map(|e| FieldError::new(e.field, e.code, e.message)).collect(),
        ),
        Tag::RateLimited(seconds) => Error::RateLimited(seconds),
        Tag::Internal(text) => Error::Internal(text),
        Tag::Declared(errors::DeclaredError { code, message, details }) => {
            let details =
                details.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or(Value::Null);
            Error::Declared { code, message, details }
        }
    }
}
