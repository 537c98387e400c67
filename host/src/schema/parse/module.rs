//! One entry under `modules`.

use std::time::Duration;

use crate::schema::node::Node;
use crate::schema::{Build, Isolation, ModuleSettings, Report};

const KEYS: &str = "read write queries jobs http headers sensitive config build isolation \
                    timeout_ms job_timeout_ms memory_mb http_response_mb log_kb context_mb file_mb instances max_calls";

pub fn parse_module(node: &Node, report: &Report) -> ModuleSettings {
    let (keys, usual) = (node.keys(KEYS, report), ModuleSettings::default());
    let build = keys.get("build").and_then(|node| {
        let keys = node.keys("command watch", report);
        Some(Build {
            command: keys.need("command")?.text(report)?.into(),
            watch: keys.texts("watch").into_iter().map(Into::into).collect(),
        })
    });
    let grant = |key| {
        keys.list(key)
            .iter()
            .filter_map(|node| Some((node.text(report)?.to_owned(), node.at.clone())))
            .collect()
    };
    let isolations = [("fresh", Isolation::Fresh), ("reuse", Isolation::Reuse)];
    let size = |key, most: usize, shift: u32| keys.within(key, 1..=most).map(|size| size << shift);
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
        timeout: keys
            .within("timeout_ms", 1..=3_600_000)
            .map_or(usual.timeout, Duration::from_millis),
        job_timeout: keys
            .within("job_timeout_ms", 1..=3_600_000)
            .map_or(usual.job_timeout, Duration::from_millis),
        http_response_bytes: size("http_response_mb", 1024, 20)
            .unwrap_or(usual.http_response_bytes),
        memory_bytes: size("memory_mb", 4096, 20).unwrap_or(usual.memory_bytes),
        log_bytes: size("log_kb", 1 << 16, 10).unwrap_or(usual.log_bytes),
        context_bytes: size("context_mb", 1024, 20).unwrap_or(usual.context_bytes),
        file_bytes: size("file_mb", 1024, 20).map_or(usual.file_bytes, |bytes| bytes as u64),
        instances: keys.within("instances", 1..=120).unwrap_or(usual.instances),
        max_calls: keys.within("max_calls", 1..=1_000_000).unwrap_or(usual.max_calls),
    }
}
