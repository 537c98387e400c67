//! `tenter.yaml`.

use std::collections::BTreeMap;
use std::net::IpAddr;

use ipnet::IpNet;

use super::auth::{parse_auth, parse_cors, parse_token_rules};
use super::errors::{parse_declared, parse_style};
use super::hook::module_path;
use super::module::parse_module;
use super::queueing::{parse_job, parse_rate_limit, parse_subscribers};
use super::shape::parse_api;
use crate::schema::keys::config::{CONFIG, DOCS, ERRORS, EVENTS, LIMITS, QUERY, STORAGE};
use crate::schema::node::{Keys, Node};
use crate::schema::{At, Code, Config, Env, Limits, QueryText, Report, Storage, json, yaml};

/// Reads the file, with its `${NAME}`s filled in from `env`.
pub fn parse_config(file: &str, bytes: &[u8], env: &Env, report: &Report) -> Config {
    let mut config = Config::default();
    let Some(mut root) = yaml::parse(file, bytes, report) else { return config };
    env.fill(&mut root, &mut config.secrets.values, report);
    let keys = root.keys(&CONFIG, report);

    config.api = parse_api(&keys);
    config.cors = parse_cors(&keys);
    config.limits = parse_limits(&keys);
    config.rate_limit = parse_rate_limit(&keys);
    config.storage = parse_storage(&keys);
    config.tokens = parse_token_rules(&keys);

    let proxies = keys.list("trusted_proxies").iter();
    config.trusted_proxies = proxies.filter_map(|node| parse_network(node, report)).collect();
    for (name, node) in keys.entries("queries") {
        config.queries.insert(name.name().into(), parse_query(node, report));
    }

    parse_queue(&keys, &mut config);
    parse_errors(&keys, &mut config);
    parse_docs(&keys, &mut config);
    parse_modules(&keys, &mut config);
    config
}

fn parse_errors(keys: &Keys, config: &mut Config) {
    let errors = keys.section("errors", &ERRORS);
    config.style = parse_style(&errors);
    config.errors = parse_declared(&errors, "declared");

    let slugs = errors.entries("bodies").iter().map(|(slug, _)| slug);
    config.styled_errors = slugs.map(|slug| (slug.name().into(), slug.at.clone())).collect();
}

fn parse_network(node: &Node, report: &Report) -> Option<IpNet> {
    let text = node.name();
    let network = text.parse().ok().or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from));
    network.or_else(|| node.expected("an address or a network such as 10.0.0.0/8", report))
}

fn parse_storage(keys: &Keys) -> BTreeMap<Storage, Vec<(String, String, At)>> {
    let storage = keys.section("storage", &STORAGE);
    let option = |(key, value): &(Node, Node)| {
        Some((key.name().to_owned(), value.text(keys.report)?.to_owned(), key.at.clone()))
    };
    Storage::NAMES
        .iter()
        .map(|(name, kind)| (*kind, storage.entries(name).iter().filter_map(option).collect()))
        .collect()
}

fn parse_docs(keys: &Keys, config: &mut Config) {
    let docs = keys.section("docs", &DOCS);
    config.title = docs.text("title").map(String::from);

    let Some(node) = docs.get("auth") else { return };
    let auth = parse_auth(node, keys.report);
    if auth.owner {
        keys.report.warn(&node.at, "`owner` matches nobody, since the docs have no owner");
    }
    config.docs_auth = Some(auth);
}

fn parse_limits(keys: &Keys) -> Limits {
    let limits = keys.section("limits", &LIMITS);

    let usual = Limits::default();
    let unknown_fields = [("reject", false), ("ignore", true)];

    Limits {
        body_bytes: limits.within("body_bytes", 1..=1 << 30).unwrap_or(usual.body_bytes),
        body_depth: limits
            .within("body_depth", 1..=json::MAX_DEPTH - 4)
            .unwrap_or(usual.body_depth),
        bulk_items: limits.within("bulk_items", 1..=1_000_000).unwrap_or(usual.bulk_items),
        in_flight: limits.within("in_flight", 1..=1_000_000).unwrap_or(usual.in_flight),
        buffers_mb: limits.within("buffers_mb", 2..=1 << 20).unwrap_or(usual.buffers_mb),
        job_workers: limits.within("job_workers", 0..=64).unwrap_or(usual.job_workers),
        finished_jobs_secs: limits
            .within("finished_jobs_secs", 0..=u32::MAX)
            .unwrap_or(usual.finished_jobs_secs),
        streams: limits.within("streams", 1..=1_000_000).unwrap_or(usual.streams),
        changes_secs: limits.within("changes_secs", 1..=u32::MAX).unwrap_or(usual.changes_secs),
        ignore_unknown_fields: keys.choice("unknown_fields", &unknown_fields).unwrap_or(false),
    }
}

fn parse_modules(keys: &Keys, config: &mut Config) {
    for (path, node) in keys.entries("modules") {
        let settings = parse_module(node, &config.tokens, keys.report);
        if config.modules.insert(module_path(path.name()), (path.at.clone(), settings)).is_some() {
            let message = format!("the module `{}` is here twice", path.name());
            keys.report.error(Code::DuplicateKey, &path.at, message);
        }
    }
}

fn parse_queue(keys: &Keys, config: &mut Config) {
    let report = keys.report;
    config.jobs = keys
        .entries("jobs")
        .iter()
        .map(|(name, node)| (name.name().into(), parse_job(name, node, report)))
        .collect();
    let listed = match keys.get("events") {
        Some(events) if events.is_map() => keys.section("events", &EVENTS).list("subscribers"),
        _ => keys.list("events"),
    };

    let has_handler = |name: &str| config.jobs.get(name).is_some_and(|job| job.handler.is_some());
    for subscriber in parse_subscribers(listed, "", report) {
        let handler = &subscriber.handler;
        if handler.bare && !has_handler(&handler.hook) {
            let message = format!("`{}` has no handler under `jobs`", handler.hook);
            report.error(Code::UnplacedHandler, &handler.at, message);
        } else {
            config.subscribers.push(subscriber);
        }
    }
}

fn parse_query(node: &Node, report: &Report) -> QueryText {
    let text = |node: &Node| Some((node.text(report)?.to_owned(), node.at.clone()));
    if !node.is_map() {
        let both = text(node);
        return QueryText { at: node.at.clone(), sqlite: both.clone(), postgres: both };
    }
    let keys = node.keys(&QUERY, report);
    QueryText {
        at: node.at.clone(),
        sqlite: keys.get("sqlite").and_then(text),
        postgres: keys.get("postgres").and_then(text),
    }
}

pub fn parse_origin(node: &Node, report: &Report) -> Option<String> {
    let text = node.name();
    let origin = url::Url::parse(text).ok().and_then(|url| {
        let origin = url.origin().ascii_serialization();
        let is_http = matches!(url.scheme(), "http" | "https");
        let is_bare = url.as_str() == format!("{origin}/") && !text.contains('*');
        (is_http && is_bare).then_some(origin)
    });
    origin.or_else(|| node.expected("an origin with no path, such as https://example.com", report))
}
