//! One entry under `modules`.

use std::time::Duration;

use crate::schema::node::Node;
use crate::schema::{Build, Isolation, ModuleSettings, Report};

const KEYS: &str = "read write queries jobs http headers sensitive config build isolation \
                    timeout_ms job_timeout_ms memory_mb http_response_mb log_kb context_mb file_mb instances max_calls";

const KB: usize = 1 << 10;
const MB: usize = 1 << 20;
const MAX_TIMEOUT_MS: u64 = 3_600_000;

fn parse_build(node: &Node, report: &Report) -> Option<Build> {
    let keys = node.keys("command watch", report);
    Some(Build {
        command: keys.need("command")?.text(report)?.into(),
        watch: keys.texts("watch").into_iter().map(Into::into).collect(),
    })
}

pub fn parse_module(node: &Node, report: &Report) -> ModuleSettings {
    let keys = node.keys(KEYS, report);
    let usual = ModuleSettings::default();
    let build = keys.get("build").and_then(|node| parse_build(node, report));

    let grant = |key| {
        keys.list(key)
            .iter()
            .filter_map(|node| Some((node.text(report)?.to_owned(), node.at.clone())))
            .collect()
    };

    let isolations = [("fresh", Isolation::Fresh), ("reuse", Isolation::Reuse)];
    let size = |key, most: usize, unit: usize| keys.within(key, 1..=most).map(|size| size * unit);
    let duration = |key| keys.within(key, 1..=MAX_TIMEOUT_MS).map(Duration::from_millis);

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
        config: keys
            .entries("config")
            .iter()
            .map(|(key, value)| (key.name(), value.json()))
            .collect(),
        build,
        secrets: usual.secrets,
        needs_text_role: usual.needs_text_role,
        isolation: keys
            .get("isolation")
            .and_then(|node| node.choice(&isolations, report))
            .unwrap_or(usual.isolation),
        timeout: duration("timeout_ms").unwrap_or(usual.timeout),
        job_timeout: duration("job_timeout_ms").unwrap_or(usual.job_timeout),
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
