//! One entry under `modules`.

use std::path::{Component, PathBuf};
use std::time::Duration;

use super::hook::module_path;
use crate::schema::config::TokenGrant;
use crate::schema::keys::config::{BUILD, MODULE};
use crate::schema::node::{Keys, Node};
use crate::schema::{
    Build, BuildCommand, Code, Isolation, ModuleSettings, Report, Script, TokenRules,
};

const KB: usize = 1 << 10;
const MB: usize = 1 << 20;
const MAX_TIMEOUT_MS: u64 = 3_600_000;

fn parse_build(keys: &Keys, time_limit: Duration) -> Option<Build> {
    let report = keys.report;
    match (keys.get("build"), keys.get("source")) {
        (None, None) => None,
        (Some(build), None) => parse_command(build, report).map(Build::Command),
        (None, Some(source)) => {
            Some(Build::Script(Script { source: parse_source(source, report)?, time_limit }))
        }
        (Some(_), Some(source)) => {
            let message = "a module is built from its `source` or by its `build`, not both";
            report.refuse(Code::ConflictingSettings, &source.at, message)
        }
    }
}

fn parse_source(node: &Node, report: &Report) -> Option<PathBuf> {
    let source = module_path(node.text(report)?);
    let is_inside = source.components().all(|part| matches!(part, Component::Normal(_)));
    if !is_inside || source.extension().is_none() {
        return node.expected("a file inside the app, such as hooks/main.ts", report);
    }
    Some(source)
}

fn parse_command(node: &Node, report: &Report) -> Option<BuildCommand> {
    let keys = node.keys(&BUILD, report);
    Some(BuildCommand {
        command: keys.need("command")?.text(report)?.into(),
        watch: keys.texts("watch").into_iter().map(Into::into).collect(),
    })
}

fn parse_token_grant(keys: &Keys, rules: &TokenRules) -> Option<TokenGrant> {
    let Some(node) = keys.get("tokens") else {
        keys.idle("tokens_any_tenant", "the module has no `tokens`");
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
    let duration = |key| keys.within(key, 1..=MAX_TIMEOUT_MS).map(Duration::from_millis);
    let job_timeout = duration("job_timeout_ms").unwrap_or(usual.job_timeout);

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
        isolation: keys
            .get("isolation")
            .and_then(|node| node.choice(&isolations, report))
            .unwrap_or(usual.isolation),
        timeout: duration("timeout_ms").unwrap_or(usual.timeout),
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
