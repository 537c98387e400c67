//! One entry under `modules`.

use std::time::Duration;

use super::build::parse_build;
use crate::schema::config::TokenGrant;
use crate::schema::keys::config::MODULE;
use crate::schema::node::{Keys, Node};
use crate::schema::{Code, Isolation, ModuleSettings, Report, TokenRules};

const KB: usize = 1 << 10;
const MB: usize = 1 << 20;
const MAX_TIMEOUT_MS: u64 = 3_600_000;

fn parse_timeout(keys: &Keys, key: &str) -> Option<Duration> {
    keys.within(key, 1..=MAX_TIMEOUT_MS).map(Duration::from_millis)
}

/// It also limits a script's top-level code, as the module is built.
pub fn parse_job_timeout(keys: &Keys) -> Duration {
    parse_timeout(keys, "job_timeout_ms").unwrap_or(ModuleSettings::default().job_timeout)
}

fn parse_token_grant(keys: &Keys, rules: &TokenRules) -> Option<TokenGrant> {
    let Some(node) = keys.get("tokens") else {
        keys.warn_unused("tokens_any_tenant", "the module has no `tokens`");
        return None;
    };
    if rules.jwks_url.is_some() {
        let message = "with `auth.jwks_url`, the app takes only its provider's tokens, so no module can sign one";
        return keys.report.refuse(Code::ConflictingSettings, &node.at, message);
    }

    Some(TokenGrant {
        roles: keys.texts("tokens"),
        any_tenant: keys.flag("tokens_any_tenant"),
        rules: rules.clone(),
    })
}

pub fn parse_module(node: &Node, rules: &TokenRules, report: &Report) -> ModuleSettings {
    let keys = node.keys(&MODULE, report);
    let usual = ModuleSettings::default();

    let grant = |key| {
        keys.list(key)
            .iter()
            .filter_map(|node| Some((node.text(report)?.to_owned(), node.at.clone())))
            .collect()
    };

    let isolations = [("fresh", Isolation::Fresh), ("reuse", Isolation::Reuse)];
    let size = |key, most: usize, unit: usize| keys.within(key, 1..=most).map(|size| size * unit);
    let job_timeout = parse_job_timeout(&keys);

    ModuleSettings {
        read: grant("read"),
        write: grant("write"),
        queries: grant("queries"),
        jobs: grant("jobs"),
        job_targets: usual.job_targets,
        http: keys
            .list("http")
            .iter()
            .filter_map(|node| super::config::parse_origin(node, report))
            .collect(),
        sensitive: grant("sensitive"),
        headers: keys.texts("headers").iter().map(|name| name.to_ascii_lowercase()).collect(),
        tokens: parse_token_grant(&keys, rules),
        config: keys
            .entries("config")
            .iter()
            .map(|(key, value)| (key.name(), value.json()))
            .collect(),
        build: parse_build(&keys, job_timeout),
        secrets: usual.secrets,
        needs_text_role: usual.needs_text_role,
        isolation: keys.choice("isolation", &isolations).unwrap_or(usual.isolation),
        timeout: parse_timeout(&keys, "timeout_ms").unwrap_or(usual.timeout),
        job_timeout,
        http_response_bytes: size("http_response_mb", 1024, MB)
            .unwrap_or(usual.http_response_bytes),
        memory_bytes: size("memory_mb", 4096, MB).unwrap_or(usual.memory_bytes),
        log_bytes: size("log_kb", 1 << 16, KB).unwrap_or(usual.log_bytes),
        context_bytes: size("context_mb", 1024, MB).unwrap_or(usual.context_bytes),
        file_bytes: size("file_mb", 1024, MB).map_or(usual.file_bytes, |bytes| bytes as u64),
        instances: keys.within("instances", 1..=120).unwrap_or(usual.instances),
        max_calls: keys.within("max_calls", 1..=1_000_000).unwrap_or(usual.max_calls),
    }
}
