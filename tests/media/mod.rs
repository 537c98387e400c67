//! Bodies that are not JSON, in and out.

mod forms;
mod raw;
mod responses;
mod transfer;

use crate::support::*;

const FORM: &str = "application/x-www-form-urlencoded";

/// The notes, with a handler at `POST /v1/act` that has these keys.
fn acting(keys: &str) -> App {
    let route = "method: POST, path: /act, auth: public, handler: 'wasm:guest.wasm'";
    App::notes().resource(format!("{NOTES}  act: {{ {route}, {keys} }}\n"))
}

fn act(client: &Client, steps: Value) -> Call {
    client.call("POST", "/v1/act").script("handler", steps)
}
