//! The host as a unit test sees it: a JSON document, and answers that the test supplies.

mod crypto;

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};

use serde::de::DeserializeOwned;
use serde_json::{Value, from_str, json};

use crate::log::Level;
use crate::{Context, Error, Result, base64, http};

pub(crate) fn log(level: Level, message: &str) {
    eprintln!("{level:?}: {message}");
}

pub(crate) struct Host {
    document: Value,
    answers: RefCell<HashMap<String, VecDeque<Result<Value>>>>,
    calls: RefCell<Vec<(String, Value)>>,
}

impl Context {
    /// A context for a unit test, such as `json!({"input": {…}, "user": {…}})`.
    pub fn fake(document: Value) -> Self {
        Self { host: Host { document, answers: RefCell::default(), calls: RefCell::default() } }
    }

    /// Queues the answer to one call, which is named by its verb and its subject: `"count orders"`,
    /// `"query reserve_stock"`, `"enqueue send_receipt"`, or `"send URL"` with `{status, headers,
    /// body}`. A call with no answer queued fails, naming itself.
    ///
    /// `"digest sha256"` and `"hmac sha256"` take hex. `"hash password"`, `"verify password"` and
    /// `"sign token"` need no answer: a hash is `hash:PASSWORD`, and a token is `token:CLAIMS`.
    pub fn answering(mut self, call: &str, answer: Result<Value>) -> Self {
        self.host.answers.get_mut().entry(call.into()).or_default().push_back(answer);
        self
    }

    /// The calls made so far, named as for [`answering`](Self::answering), with their arguments.
    pub fn calls(&self) -> Vec<(String, Value)> {
        self.host.calls.borrow().clone()
    }
}

impl Host {
    pub fn get(&self, pointer: &str) -> Option<String> {
        // A test may give a body as text alone.
        let from_text = || {
            let text = self.document["body"]["text"].as_str().filter(|_| pointer == "/body/base64");
            text.map(|text| json!(base64::encode(text.as_bytes())).to_string())
        };
        self.document.pointer(pointer).map(Value::to_string).or_else(from_text)
    }

    pub fn set(&mut self, pointer: &str, json: Option<&str>) -> Result {
        let refused = || Error::internal(format!("cannot write `{pointer}`"));
        let keys: Vec<_> = pointer
            .split('/')
            .skip(1)
            .map(|key| key.replace("~1", "/").replace("~0", "~"))
            .collect();
        let writable = [
            "input",
            "data",
            "session",
            "response_headers",
            "response_extras",
            "status",
            "filter",
            "response",
        ];
        let (last, parents) =
            keys.split_last().filter(|_| writable.contains(&&*keys[0])).ok_or_else(refused)?;
        let mut parent = &mut self.document;
        for key in parents {
            parent = child(parent, key).ok_or_else(refused)?;
        }
        match (json, parent) {
            (Some(json), parent) => *child(parent, last).ok_or_else(refused)? = from_str(json)?,
            (None, Value::Object(map)) => drop(map.remove(last)),
            (None, Value::Array(items)) => drop(
                last.parse()
                    .ok()
                    .filter(|index| *index < items.len())
                    .map(|index| items.remove(index)),
            ),
            (None, _) => {}
        }
        Ok(())
    }

    fn call(&self, verb: &str, subject: &str, arguments: Value) -> Result<Value> {
        let call = format!("{verb} {subject}");
        self.note(&call, arguments).unwrap_or_else(|| {
            Err(Error::internal(format!("the test gave no answer for `{call}`")))
        })
    }

    /// A call that has a `usual` answer, for when the test has queued none.
    fn call_or<T: DeserializeOwned>(
        &self,
        verb: &str,
        subject: &str,
        arguments: Value,
        usual: T,
    ) -> Result<T> {
        match self.note(&format!("{verb} {subject}"), arguments) {
            Some(answer) => Ok(serde_json::from_value(answer?)?),
            None => Ok(usual),
        }
    }

    /// Adds to the calls made, and takes the next answer that is queued.
    fn note(&self, call: &str, arguments: Value) -> Option<Result<Value>> {
        self.calls.borrow_mut().push((call.into(), arguments));
        self.answers.borrow_mut().get_mut(call).and_then(VecDeque::pop_front)
    }

    pub fn record(&self, resource: &str, id: &str) -> Result<String> {
        Ok(self.call("get", resource, json!(id))?.to_string())
    }

    pub fn find(&self, resource: &str, query: &str) -> Result<String> {
        Ok(self.call("find", resource, from_str(query)?)?.to_string())
    }

    pub fn count(&self, resource: &str, query: &str) -> Result<u64> {
        Ok(serde_json::from_value(self.call("count", resource, from_str(query)?)?)?)
    }

    pub fn create(&self, resource: &str, body: &str) -> Result<String> {
        Ok(self.call("create", resource, from_str(body)?)?.to_string())
    }

    pub fn update(&self, resource: &str, id: &str, body: &str) -> Result<String> {
        Ok(self.call("update", resource, json!([id, from_str::<Value>(body)?]))?.to_string())
    }

    pub fn delete(&self, resource: &str, id: &str) -> Result {
        self.call("delete", resource, json!(id)).map(drop)
    }

    pub fn query(&self, name: &str, params: &str) -> Result<String> {
        Ok(self.call("query", name, from_str(params)?)?.to_string())
    }

    pub fn enqueue(&self, name: &str, payload: &str) -> Result<String> {
        Ok(serde_json::from_value(self.call("enqueue", name, from_str(payload)?)?)?)
    }

    pub fn enqueue_at(&self, name: &str, payload: &str, time: &str) -> Result<String> {
        let arguments = json!([from_str::<Value>(payload)?, time]);
        Ok(serde_json::from_value(self.call("enqueue_at", name, arguments)?)?)
    }

    pub fn send(&self, request: http::Request) -> Result<http::Response> {
        let sent = json!({"method": request.method, "headers": request.headers, "body": String::from_utf8_lossy(&request.body)});
        let answer = self.call("send", &request.url, sent)?;
        let body = answer["body"].as_str().map_or_else(|| answer["body"].to_string(), String::from);
        Ok(http::Response {
            status: serde_json::from_value(answer["status"].clone())?,
            headers: headers(&answer["headers"]),
            body: body.into(),
        })
    }
}

/// The headers of an answer, which a test gives as an object of strings.
fn headers(given: &Value) -> Vec<(String, String)> {
    let members = given.as_object().into_iter().flatten();
    members.filter_map(|(name, value)| Some((name.clone(), value.as_str()?.into()))).collect()
}

/// The place of `key` in `parent`, made if it is not there.
fn child<'a>(parent: &'a mut Value, key: &str) -> Option<&'a mut Value> {
    match parent {
        Value::Null | Value::Object(_) => Some(&mut parent[key]),
        Value::Array(items) => {
            let index = if key == "-" { items.len() } else { key.parse().ok()? };
            items.extend((key == "-").then_some(Value::Null));
            items.get_mut(index)
        }
        _ => None,
    }
}
