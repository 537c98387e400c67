#[path = "events.rs"]
pub mod events;

use std::time::Duration;

use ureq::http::{HeaderMap, Request};

use super::{SECRET, Value, json, uuid};

#[derive(Clone)]
pub struct Client {
    pub url: String,
    agent: ureq::Agent,
    headers: Vec<(String, String)>,
}

#[must_use]
#[derive(Clone)]
pub struct Call {
    client: Client,
    method: String,
    path: String,
    body: Vec<u8>,
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
    /// Null unless the body is JSON.
    pub body: Value,
}

impl Client {
    pub fn new(url: &str) -> Self {
        let config =
            ureq::Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
        let config = config
            .timeout_global(Some(Duration::from_secs(90)))
            .max_idle_age(Duration::from_secs(2));
        Self { url: url.into(), agent: config.build().into(), headers: Vec::new() }
    }

    /// A client that sends one more header each time.
    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(known, _)| known != name);
        client.headers.push((name.into(), value.into()));
        client
    }

    /// A client whose token has these claims, signed with the tests' secret.
    pub fn claiming(&self, claims: Value) -> Self {
        let key = jsonwebtoken::EncodingKey::from_secret(SECRET.as_bytes());
        self.with(
            "authorization",
            &format!(
                "Bearer {}",
                jsonwebtoken::encode(&Default::default(), &claims, &key).unwrap()
            ),
        )
    }

    /// A client that is the user `uuid(id)`, in the tenant `uuid(tenant)`.
    pub fn user(&self, role: &str, id: u64, tenant: Option<u64>) -> Self {
        self.claiming(json!({"sub": uuid(id), "role": role, "tenant_id": tenant.map(uuid), "exp": 4_000_000_000u64}))
    }

    pub fn call(&self, method: &str, path: &str) -> Call {
        Call { client: self.clone(), method: method.into(), path: path.into(), body: Vec::new() }
    }

    pub fn get(&self, path: &str) -> Call {
        self.call("GET", path)
    }

    pub fn post(&self, path: &str, body: Value) -> Call {
        self.call("POST", path).json(body)
    }

    pub fn patch(&self, path: &str, body: Value) -> Call {
        self.call("PATCH", path).json(body)
    }

    pub fn delete(&self, path: &str) -> Call {
        self.call("DELETE", path)
    }

    /// Every row of a list, by following its cursors.
    #[track_caller]
    pub fn all(&self, path: &str) -> Vec<Value> {
        let mut rows = Vec::new();
        let mut next = path.to_owned();
        loop {
            let page = self.get(&next).expect(200).body;
            rows.extend(page["data"].as_array().unwrap().iter().cloned());
            assert_eq!(page["meta"]["has_more"], page["meta"]["cursor"].is_string());
            let Some(cursor) = page["meta"]["cursor"].as_str() else { return rows };
            next = format!("{path}{}after={cursor}", if path.contains('?') { '&' } else { '?' });
        }
    }
}

impl Call {
    pub fn header(self, name: &str, value: &str) -> Self {
        Self { client: self.client.with(name, value), ..self }
    }

    pub fn bytes(self, media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { body: body.into(), ..self.header("content-type", media_type) }
    }

    pub fn json(self, body: Value) -> Self {
        self.bytes("application/json", body.to_string())
    }

    /// The steps for one hook of a scripted guest.
    pub fn script(self, hook: &str, steps: Value) -> Self {
        let escape = |unit| {
            if unit < 127 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") }
        };
        self.header(
            &format!("x-{hook}"),
            &steps.to_string().encode_utf16().map(escape).collect::<String>(),
        )
    }

    pub fn before(self, steps: Value) -> Self {
        self.script("before", steps)
    }

    pub fn after(self, steps: Value) -> Self {
        self.script("after", steps)
    }

    pub fn attempt(self) -> Result<Response, ureq::Error> {
        let request = Request::builder()
            .method(&*self.method)
            .uri(format!("{}{}", self.client.url, self.path));
        let request = self
            .client
            .headers
            .iter()
            .fold(request, |request, (name, value)| request.header(name, value));
        let (parts, mut body) = self.client.agent.run(request.body(self.body)?)?.into_parts();
        let bytes = body.with_config().limit(1 << 30).read_to_vec()?;
        let body = serde_json::from_slice(&bytes).unwrap_or_default();
        Ok(Response { status: parts.status.as_u16(), headers: parts.headers, bytes, body })
    }

    #[track_caller]
    pub fn send(self) -> Response {
        self.attempt().unwrap()
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Response {
        let what =
            format!("{} {} {:.300}", self.method, self.path, format!("{:?}", self.client.headers));
        let response = self.send();
        assert_eq!(response.status, status, "{what} gave {:.600}", response.text());
        response
    }

    /// The `data` of a success with this status.
    #[track_caller]
    pub fn data(self, status: u16) -> Value {
        self.expect(status).body["data"].take()
    }

    /// The `error` of a failure with this status, which must be in the canonical envelope.
    #[track_caller]
    pub fn error(self, status: u16) -> Value {
        self.expect(status).error()
    }

    /// A validation error, as `field:code` for each of its fields.
    #[track_caller]
    pub fn invalid(self) -> Vec<String> {
        let name =
            |e: &Value| format!("{}:{}", e["field"].as_str().unwrap(), e["code"].as_str().unwrap());
        self.error(422)["details"].as_array().unwrap().iter().map(name).collect()
    }
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into()
    }

    #[track_caller]
    pub fn error(&self) -> Value {
        let error = &self.body["error"];
        let keys: Vec<_> = error
            .as_object()
            .unwrap_or_else(|| panic!("no envelope: {}", self.text()))
            .keys()
            .collect();
        assert_eq!(keys, ["code", "status", "message", "request_id", "details"]);
        assert_eq!(error["status"], self.status);
        assert_eq!(error["request_id"].as_str(), self.header("x-request-id"));
        assert_eq!(self.header("content-type"), Some("application/json"));
        error.clone()
    }
}
