//! Guests that the binary under test builds from a `source`, or takes a snapshot of.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use super::{App, cache, checkout};

/// Each scripted guest's name, its folder under `tests/guests`, and its source there.
const SCRIPTED: [(&str, &str, &str); 5] = [
    ("javascript", "typescript", "src/hooks.ts"),
    ("python_source", "python", "scripted.py"),
    ("ruby", "ruby", "scripted.rb"),
    ("php", "php", "scripted.php"),
    ("lua", "lua", "scripted.lua"),
];
const EXAMPLES: [&str; 6] = ["typescript", "javascript", "python", "ruby", "php", "lua"];

/// `None` if `name` is not a script. Each is built once, however many tests want it.
pub fn built(name: &str) -> Option<Vec<u8>> {
    static BUILT: LazyLock<Mutex<HashMap<String, Vec<u8>>>> = LazyLock::new(Mutex::default);

    let app = app_of(name)?;
    let mut built = BUILT.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let module = built.entry(name.into()).or_insert_with(|| {
        app.stdout(&["build"]);
        std::fs::read(app.path("plugins/hooks.wasm")).unwrap()
    });
    Some(module.clone())
}

fn app_of(name: &str) -> Option<App> {
    let copy_of = |folder: String| App::on(false).filled_from(&checkout(&folder));
    if let Some(language) = name.strip_prefix("example-") {
        return EXAMPLES.contains(&language).then(|| copy_of(format!("guests/{language}")));
    }

    if name == "go_snapshot" {
        return Some(go_snapshot());
    }

    let (_, folder, source) = SCRIPTED.iter().find(|(known, ..)| *known == name)?;
    let config = format!("modules: {{ plugins/hooks.wasm: {{ source: {source} }} }}");
    Some(copy_of(format!("tests/guests/{folder}")).config(config))
}

fn go_snapshot() -> App {
    let script = r#"
        PATH=$("$CHECKOUT/tests/languages/go" path):$PATH
        output=$PWD/plugins/hooks.wasm
        cd "$CHECKOUT/tests/guests/go" && "$CHECKOUT/guest-sdk/go/go-wasm" --snapshot "$output""#;

    App::on(false)
        .file("build.sh", script)
        .config("modules: { plugins/hooks.wasm: { build: { command: sh build.sh } } }")
        .env("CHECKOUT", checkout("").to_str().unwrap())
        .env("GOCACHE", cache("go-build"))
}
