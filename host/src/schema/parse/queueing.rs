//! Jobs, events, subscribers and rate limits.

use super::hook::{Slot, parse_hook};
use crate::schema::config::JobSettings;
use crate::schema::endpoint::{RateLimit, Subscriber};
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::{Code, HookRef, Report};

pub fn parse_jobs(keys: &Keys, resource: &str) -> Vec<HookRef> {
    let slot = Slot { resource, name: "job", if_empty: Code::EmptyJobName };
    keys.list("jobs").iter().filter_map(|node| parse_hook(node, slot, keys.report)).collect()
}

pub fn parse_events(keys: &Keys) -> Vec<String> {
    let named =
        keys.list("events").iter().filter_map(|node| match node.text(keys.report)?.trim() {
            "" => keys.report.refuse(Code::EmptyEventName, &node.at, "an event has an empty name"),
            name => Some(name.into()),
        });
    named.collect()
}

/// One entry under `jobs` in `tenter.yaml`.
pub fn parse_job(name: &Node, node: &Node, report: &Report) -> JobSettings {
    let keys = node.keys("handler retries", report);
    let handler = keys.get("handler").and_then(|node| {
        parse_hook(
            node,
            Slot { resource: "", name: name.name(), if_empty: Code::EmptyJobName },
            report,
        )
    });
    let placed = |hook: HookRef| match hook.bare {
        true => report.refuse(
            Code::UnplacedHandler,
            &hook.at,
            format!("`{}` does not say which module it is in", hook.hook),
        ),
        false => Some(hook),
    };
    // A count doubles its wait from two seconds to an hour; a list gives each wait.
    let retries = keys.get("retries").and_then(|node| match &node.shape {
        Shape::List(waits) => waits.iter().map(|wait| wait.within(0..=604_800, report)).collect(),
        _ => Some(
            (1..=node.within(0..=100u32, report)?)
                .map(|n| 2u32.saturating_pow(n).min(3600))
                .collect(),
        ),
    });
    JobSettings { handler: handler.and_then(placed), retries }
}

pub fn parse_subscribers(nodes: &[Node], resource: &str, report: &Report) -> Vec<Subscriber> {
    let parsed = nodes.iter().filter_map(|node| {
        let keys = node.keys("event handler", report);
        let named = |key, code| {
            let at = keys.get(key).map_or(keys.at, |node| &node.at);
            keys.get(key)
                .filter(|node| !node.name().trim().is_empty())
                .or_else(|| report.refuse(code, at, format!("a subscriber has no `{key}`")))
        };
        let (event, handler) = (
            named("event", Code::SubscriberWithoutEvent),
            named("handler", Code::SubscriberWithoutHandler),
        );
        let handler = parse_hook(
            handler?,
            Slot { resource, name: "handler", if_empty: Code::SubscriberWithoutHandler },
            report,
        )?;
        let pattern = event?.name();
        let fixed = pattern.strip_prefix("*.").or(pattern.strip_suffix(".*")).unwrap_or(pattern);
        if pattern != "*" && fixed.contains('*') {
            return event?.expected(
                "an event's name, or a pattern such as `users.*`, `*.created` or `*`",
                report,
            );
        }
        Some(Subscriber { event: pattern.into(), handler })
    });
    parsed.collect()
}

pub fn parse_rate_limit(keys: &Keys) -> Option<RateLimit> {
    let keys = keys.get("rate_limit")?.keys("max_requests window_secs", keys.report);
    let [max_requests, window_secs] = ["max_requests", "window_secs"]
        .map(|key| keys.need(key)?.within(1..=1_000_000_000, keys.report));
    Some(RateLimit { max_requests: max_requests?, window_secs: window_secs? })
}
