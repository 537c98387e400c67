//! Requests and responses that are not JSON.

use serde_json::json;

use crate::{Context, Result, base64};

impl Context {
    /// The body as it came, on an endpoint with `accepts`, if it is UTF-8.
    pub fn body_text(&self) -> Option<String> {
        self.fact("/body/text")
    }

    /// The body as it came, on an endpoint with `accepts`.
    pub fn body_bytes(&self) -> Option<Vec<u8>> {
        base64::decode(&self.fact::<String>("/body/base64")?)
    }

    /// Sends text in place of JSON. The endpoint lists the type under `produces`.
    pub fn respond_text(&mut self, content_type: &str, text: &str) -> Result {
        self.set("/response", json!({"content_type": content_type, "text": text}))
    }

    /// Sends bytes in place of JSON. The endpoint lists the type under `produces`.
    pub fn respond_bytes(&mut self, content_type: &str, bytes: impl AsRef<[u8]>) -> Result {
        let base64 = base64::encode(bytes.as_ref());
        self.set("/response", json!({"content_type": content_type, "base64": base64}))
    }

    /// A handler's answer that leads elsewhere. The status is a 3xx, such as 303.
    pub fn redirect(&mut self, status: u16, url: &str) -> Result {
        self.set_header("location", url)?;
        self.set("/status", status)
    }
}
