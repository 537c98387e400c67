use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

use crate::host::Host;
use crate::{Error, Records, Result, http};

/// The request that a hook runs in. Each read and write goes to the host, and costs only as much as
/// the part that it touches.
pub struct Context {
    pub(crate) host: Host,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct User {
    pub id: String,
    /// The first of [`Context::roles`], or empty if there are none.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub role: String,
    pub tenant_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Job {
    pub id: String,
    pub name: String,
    /// 1 on the first run.
    pub attempt: u32,
}

fn null_as_empty<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

fn pointer(member: &str, key: &str) -> String {
    format!("/{member}/{}", key.replace('~', "~0").replace('/', "~1"))
}

macro_rules! members {
    ($($(#[$doc:meta])* $read:ident $(/ $write:ident)? = $member:literal;)*) => {$(
        $(#[$doc])*
        pub fn $read<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
            self.get(&pointer($member, key))
        }

        $(
            #[doc = concat!("Writes one member of `/", $member, "`.")]
            pub fn $write(&mut self, key: &str, value: impl Serialize) -> Result {
                self.set(&pointer($member, key), value)
            }
        )?
    )*};
}

impl Context {
    /// The value at a JSON Pointer. It is `None` if absent, or if null where `T` has no null: read a
    /// `Value` or an `Option` to tell the two apart.
    pub fn get<T: DeserializeOwned>(&self, pointer: &str) -> Result<Option<T>> {
        let Some(text) = self.host.get(pointer) else { return Ok(None) };
        match serde_json::from_str(&text) {
            Ok(value) => Ok(Some(value)),
            Err(_) if text == "null" => Ok(None),
            // serde's own message would quote the value, which may be sensitive.
            Err(_) => Err(Error::internal(format!(
                "`{pointer}` does not fit {}",
                std::any::type_name::<T>()
            ))),
        }
    }

    pub fn set(&mut self, pointer: &str, value: impl Serialize) -> Result {
        self.host.set(pointer, Some(&serde_json::to_string(&value)?))
    }

    pub fn remove(&mut self, pointer: &str) -> Result {
        self.host.set(pointer, None)
    }

    members! {
        /// A field of the body, or of a job's payload.
        input / set_input = "input";
        /// A field of the row, in an after hook.
        data / set_data = "data";
        /// A field of the row as it was before this request.
        existing = "existing";
        /// What an earlier hook of this request left.
        session / set_session = "session";
        /// A member added to the response's `data`, and never stored.
        extra / set_extra = "response_extras";
        /// A member of this module's `config`.
        config = "config";
        /// A claim of the caller's token.
        claim = "user/claims";
        /// A parameter of the query. One that the endpoint declares has its type; another is text.
        query_value = "query";
    }

    pub(crate) fn fact<T: DeserializeOwned>(&self, pointer: &str) -> Option<T> {
        self.get(pointer).ok().flatten()
    }

    pub fn user(&self) -> Option<User> {
        self.fact("/user")
    }

    /// The caller's roles. An anonymous caller has none.
    pub fn roles(&self) -> Vec<String> {
        self.fact("/user/roles").unwrap_or_else(|| {
            self.fact::<String>("/user/role").into_iter().filter(|role| !role.is_empty()).collect()
        })
    }

    /// Whether `role` is one of the caller's roles.
    pub fn has_role(&self, role: &str) -> bool {
        self.roles().iter().any(|held| held == role)
    }

    /// The payload of the caller's token: an object, which is empty for an anonymous caller.
    pub fn claims(&self) -> Value {
        self.fact("/user/claims").filter(Value::is_object).unwrap_or_else(|| json!({}))
    }

    pub fn job(&self) -> Option<Job> {
        self.fact("/job")
    }

    /// In a subscriber, the name of the event, such as `orders.created`.
    pub fn job_event(&self) -> Option<String> {
        self.fact("/job/event")
    }

    pub fn tenant_id(&self) -> Option<String> {
        self.fact("/tenant_id")
    }

    pub fn request_id(&self) -> String {
        self.fact("/request_id").unwrap_or_default()
    }

    /// When the request began, in RFC 3339.
    pub fn now(&self) -> String {
        self.fact("/now").unwrap_or_default()
    }

    /// `before`, `after`, `handler` or `job`.
    pub fn phase(&self) -> String {
        self.fact("/phase").unwrap_or_default()
    }

    pub fn action(&self) -> String {
        self.fact("/action").unwrap_or_default()
    }

    pub fn resource(&self) -> String {
        self.fact("/resource").unwrap_or_default()
    }

    pub fn method(&self) -> String {
        self.fact("/method").unwrap_or_default()
    }

    pub fn path(&self) -> String {
        self.fact("/path").unwrap_or_default()
    }

    pub fn header(&self, name: &str) -> Option<String> {
        self.fact(&pointer("headers", &name.to_ascii_lowercase()))
    }

    pub fn path_param(&self, name: &str) -> Option<String> {
        self.fact(&pointer("path_params", name))
    }

    /// A parameter of the query as text, even if the endpoint declares another type for it.
    pub fn query_param(&self, name: &str) -> Option<String> {
        match self.fact(&pointer("query", name))? {
            Value::Null => None,
            Value::String(text) => Some(text),
            typed => Some(typed.to_string()),
        }
    }

    pub fn set_header(&mut self, name: &str, value: &str) -> Result {
        self.set(&pointer("response_headers", name), value)
    }

    /// A handler's answer.
    pub fn respond(&mut self, status: u16, data: impl Serialize) -> Result {
        self.set("/status", status)?;
        self.set("/data", data)
    }

    /// The rows of a resource, inside the request's transaction.
    pub fn records<'a>(&'a self, resource: &'a str) -> Records<'a> {
        Records::new(&self.host, resource)
    }

    /// Runs a statement declared under `queries`. `params` is a tuple or an array, or `()` for none.
    pub fn query<T: DeserializeOwned>(&self, name: &str, params: impl Serialize) -> Result<Vec<T>> {
        let params = serde_json::to_string(&params)?;
        Ok(serde_json::from_str(
            &self.host.query(name, if params == "null" { "[]" } else { &params })?,
        )?)
    }

    /// Queues a job that starts once the request has committed, and gives its id.
    pub fn enqueue(&self, job: &str, payload: impl Serialize) -> Result<String> {
        self.host.enqueue(job, &serde_json::to_string(&payload)?)
    }

    /// The same, for a job that is not due until `time`, which is RFC 3339, as
    /// [`system::timestamp`](crate::system::timestamp) writes it.
    pub fn enqueue_at(&self, job: &str, payload: impl Serialize, time: &str) -> Result<String> {
        self.host.enqueue_at(job, &serde_json::to_string(&payload)?, time)
    }

    /// Calls a granted origin. It is refused while the request holds a write transaction.
    pub fn send(&self, request: http::Request) -> Result<http::Response> {
        self.host.send(request)
    }
}
