//! The interfaces that need a grant. No app can give one yet, so each call is refused.

use super::Answer;
use crate::sandbox::bindings::{errors, http, jobs, records};
use crate::sandbox::state::State;

fn lacks<T>(grant: &str, subject: &str) -> Answer<T> {
    Ok(Err(errors::Error::Internal(format!("the module lacks the grant `{grant}: [{subject}]`"))))
}

macro_rules! refuse {
    ($($call:ident($($unused:ty),*) -> $result:ty, $grant:literal;)*) => {$(
        async fn $call(&mut self, subject: String, $(_: $unused),*) -> Answer<$result> { self.count_call().and_then(|()| lacks($grant, &subject)) }
    )*};
}

impl records::Host for State {
    refuse! {
        get(String) -> String, "read";
        find(String) -> String, "read";
        count(String) -> u64, "read";
        create(String) -> String, "write";
        update(String, String) -> String, "write";
        delete(String) -> (), "write";
        query(String) -> String, "queries";
    }
}

impl jobs::Host for State {
    refuse! { enqueue(String) -> String, "jobs"; }
}

impl http::Host for State {
    async fn send(&mut self, request: http::Request) -> Answer<http::Response> {
        self.count_call()?;
        lacks("http", &request.url)
    }
}
