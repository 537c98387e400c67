//! Jobs, events, subscribers and rate limits.

use super::hook::{Slot, parse_hook};
use crate::schema::endpoint::{RateLimit, Subscriber};
use crate::schema::node::Keys;
use crate::schema::{Code, HookRef};

pub fn parse_jobs(keys: &Keys, resource: &str) -> Vec<HookRef> {
    let slot = Slot { resource, name: "job", if_empty: Code::SR033 };
    keys.list("jobs").iter().filter_map(|node| parse_hook(node, slot, keys.report)).collect()
}

pub fn parse_events(keys: &Keys) -> Vec<String> {
    let named =
        keys.list("events").iter().filter_map(|node| match node.text(keys.report)?.trim() {
            "" => keys.report.refuse(Code::SR032, &node.at, "an event has an empty name"),
            name => Some(name.into()),
        });
    named.collect()
}

pub fn parse_subscribers(keys: &Keys, resource: &str) -> Vec<Subscriber> {
    let report = keys.report;
    let parsed = keys.list("subscribers").iter().filter_map(|node| {
        let keys = node.keys("event handler", report);
        let named = |key, code| {
            let at = keys.get(key).map_or(keys.at, |node| &node.at);
            keys.get(key)
                .filter(|node| !node.name().trim().is_empty())
                .or_else(|| report.refuse(code, at, format!("a subscriber has no `{key}`")))
        };
        let (event, handler) = (named("event", Code::SR073), named("handler", Code::SR074));
        let handler = parse_hook(
            handler?,
            Slot { resource, name: "handler", if_empty: Code::SR074 },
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
