//! Chooses the example that a diagnostic shows, so that it fits the file and the section at fault.

use super::code::{EMAIL, GRANTS, HOOKS, INDEX, PLAIN, RELATIONS, TENANT};
use super::{At, Code};

/// Faults that any key may have, whose own examples cannot be about all of them.
const GENERAL: [Code; 9] = [
    Code::UnreadableFile,
    Code::InvalidYaml,
    Code::DuplicateKey,
    Code::TooLarge,
    Code::UnknownKey,
    Code::WrongValue,
    Code::MissingKey,
    Code::InvalidName,
    Code::ConflictingSettings,
];

pub fn example(code: Code, at: &At) -> &'static str {
    let file = at.source.name.as_str();
    let name = file.rsplit('/').next().unwrap_or(file);
    let is_general = GENERAL.contains(&code);
    if !is_general && !code.example().starts_with("resource:") {
        return code.example();
    }

    match name {
        _ if file.starts_with("seeds/") => Code::InvalidSeed.example(),
        _ if file.starts_with("resources/") && !is_general => code.example(),
        _ if file.starts_with("resources/") => of_resource(section_at(at)),
        ".env" => Code::InvalidEnvLine.example(),
        "tenter.yaml" | "tenter.yml" => of_config(section_at(at)),
        _ if is_general => of_resource(section_at(at)),
        _ => code.example(),
    }
}

/// The key of the first level that the place is under. It is read from the text, which need not parse.
fn section_at(at: &At) -> &str {
    let is_key = |line: &&str| line.starts_with(|c: char| c.is_ascii_alphabetic());
    let line = at.source.text.lines().take(at.line).filter(is_key).last();
    line.and_then(|line| line.split(':').next()).unwrap_or_default().trim_end()
}

fn of_resource(section: &str) -> &'static str {
    match section {
        "schema" => EMAIL,
        "endpoints" => HOOKS,
        "relations" => RELATIONS,
        "indexes" => INDEX,
        "tenant_key" => TENANT,
        "errors" => Code::InvalidDeclaredError.example(),
        "wrap" => {
            "resource: notes\nversion: 1\nwrap: { input: note, one: note, many: notes }\n\
             schema:\n  id: { type: uuid, primary: true, generated: true }\n"
        }
        _ => PLAIN,
    }
}

fn of_config(section: &str) -> &'static str {
    match section {
        "api" => "api:\n  prefix: /api\n  wrap: { one: item, many: items }\n",
        "queries" => GRANTS,
        "errors" => {
            "errors:\n  format: problem\n  declared:\n    CLOSED: { status: 409, message: The shop is closed }\n"
        }
        "docs" => "docs: { title: Notes, auth: [admin] }\n",
        "jobs" => {
            "jobs:\n  digest: { handler: \"wasm:./plugins/mail.wasm#digest\", schedule: \"0 7 * * MON\", retries: 3 }\n"
        }
        "events" => {
            "events:\n  - { event: notes.created, handler: \"wasm:./plugins/notes.wasm#index\" }\n"
        }
        "auth" => {
            "auth:\n  jwks_url: https://id.example.com/.well-known/jwks.json\n  issuer: https://id.example.com/\n  audience: notes\n"
        }
        "rate_limit" => "rate_limit: { max_requests: 100, window_secs: 60 }\n",
        "trusted_proxies" => "trusted_proxies: [10.0.0.0/8]\n",
        "cors" => "cors: { origins: [\"https://app.example.com\"], credentials: true }\n",
        "storage" => Code::InvalidStorage.example(),
        "limits" => "limits: { body_bytes: 1048576, in_flight: 512 }\n",
        "unknown_fields" => "unknown_fields: ignore\n",
        _ => {
            "modules:\n  plugins/notes.wasm: { source: hooks/main.ts, read: [notes], timeout_ms: 500 }\n"
        }
    }
}
