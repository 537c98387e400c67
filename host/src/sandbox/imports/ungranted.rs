//! The interfaces that need a grant. No app can give one yet, so each call is refused.

use super::Answer;
use crate::sandbox::bindings::{errors, http, jobs};
use crate::sandbox::state::State;

fn lacks<T>(grant: &str, subject: &str) -> Answer<T> {
    Ok(Err(errors::Error::Internal(format!("the module lacks the grant `{grant}: [{subject}]`"))))
}

impl jobs::Host for State {
    async fn enqueue(&mut self, name: String, _: String) -> Answer<String> {
        self.count_call()?;
        lacks("jobs", &name)
    }
}

impl http::Host for State {
    async fn send(&mut self, request: http::Request) -> Answer<http::Response> {
        self.count_call()?;
        lacks("http", &request.url)
    }
}
