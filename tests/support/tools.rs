//! Outside programs, which `tests/scripts/tools` installs.

use std::process::Command;

use super::{App, Value, checkout, output, setting};

pub fn python_tool(app: &App, name: &str) -> Command {
    app.program(&format!("{}/venv/tools/bin/{name}", setting("TENTER_TEST_CACHE")))
}

pub fn node_tool(app: &App, path: &str) -> Command {
    let mut command = app.program("node");
    command.arg(format!("{}/stage/tools/tests/tools/{path}", setting("TENTER_TEST_CACHE")));
    command
}

/// Holds each `[label, schema, instance]` against a JSON Schema validator.
#[track_caller]
pub fn assert_valid(app: &App, cases: Vec<Value>) {
    assert!(!cases.is_empty());
    app.write("cases.json", Value::from(cases).to_string());
    let mut command = python_tool(app, "python");
    command.arg(checkout("tests/tools/validate.py")).arg("cases.json");
    output(command);
}

/// Plays a scene of `browse.js`. Screenshots go to `TENTER_TEST_SCREENSHOTS`, if that is set.
#[track_caller]
pub fn browse(app: &App, scene: &str, url: &str) {
    let mut command = node_tool(app, "browse.js");
    command.args([scene, url]).args(std::env::var("TENTER_TEST_SCREENSHOTS"));
    output(command);
}
