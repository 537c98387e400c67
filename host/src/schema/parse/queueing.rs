//! Jobs, events, subscribers and rate limits.

use chrono_tz::Tz;

use super::hook::{Slot, parse_hook};
use crate::schema::config::JobSettings;
use crate::schema::endpoint::{RateLimit, Subscriber};
use crate::schema::keys::config::JOB;
use crate::schema::keys::resource::{RATE_LIMIT, SUBSCRIBER};
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::text::suggestion;
use crate::schema::{Code, HookRef, Report, Schedule};

const MAX_RETRIES: u32 = 100;
const HOUR_SECS: u32 = 3600;
const WEEK_SECS: u32 = 7 * 24 * HOUR_SECS;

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
    let keys = node.keys(&JOB, report);
    let slot = Slot { resource: "", name: name.name(), if_empty: Code::EmptyJobName };
    let mut handler = keys.get("handler").and_then(|node| parse_hook(node, slot, report));
    let retries = keys.get("retries").and_then(|node| parse_retries(node, report));

    if let Some(hook) = &handler
        && hook.bare
    {
        let message = format!("`{}` does not say which module it is in", hook.hook);
        report.error(Code::UnplacedHandler, &hook.at, message);
        handler = None;
    }

    let schedule = parse_schedule(&keys);
    if schedule.is_some() && keys.get("handler").is_none() {
        let message = format!("`{}` has a schedule, and no `handler`", name.name());
        report.error(Code::UnplacedHandler, &name.at, message);
    }
    JobSettings { handler, retries, schedule, all_tenants: keys.flag("all_tenants") }
}

fn parse_schedule(keys: &Keys) -> Option<Schedule> {
    let report = keys.report;
    let Some(pattern) = keys.get("schedule") else {
        keys.warn_unused("timezone", "the job has no `schedule`");
        let every = keys.get("every")?;
        return Schedule::every(every.name())
            .or_else(|| every.expected("an interval such as 30s, 5m, 12h or 1d", report));
    };
    if let Some(every) = keys.get("every") {
        return report.refuse(
            Code::ConflictingSettings,
            &every.at,
            "a job has `schedule` or `every`, not both",
        );
    }

    let zone = match keys.get("timezone") {
        None => Tz::UTC,
        Some(node) => node.name().parse().ok().or_else(|| {
            let hint =
                suggestion(node.name(), chrono_tz::TZ_VARIANTS.iter().map(|zone| zone.name()));
            report.refuse(
                Code::WrongValue,
                &node.at,
                format!("`{}` is not a time zone{hint}", node.name()),
            )
        })?,
    };

    match Schedule::cron(pattern.text(report)?, zone) {
        Ok(schedule) => Some(schedule),
        Err(why) => {
            let message =
                format!("`{}` is not a schedule such as \"0 7 * * MON\": {why}", pattern.name());
            report.refuse(Code::WrongValue, &pattern.at, message)
        }
    }
}

/// A count doubles its wait from two seconds to an hour; a list gives each wait.
fn parse_retries(node: &Node, report: &Report) -> Option<Vec<u32>> {
    if let Shape::List(waits) = &node.shape {
        return waits.iter().map(|wait| wait.within(0..=WEEK_SECS, report)).collect();
    }

    let count = node.within(0..=MAX_RETRIES, report)?;
    Some((1..=count).map(|retry| 2u32.saturating_pow(retry).min(HOUR_SECS)).collect())
}

pub fn parse_subscribers(nodes: &[Node], resource: &str, report: &Report) -> Vec<Subscriber> {
    nodes.iter().filter_map(|node| parse_subscriber(node, resource, report)).collect()
}

fn parse_subscriber(node: &Node, resource: &str, report: &Report) -> Option<Subscriber> {
    let keys = node.keys(&SUBSCRIBER, report);
    let named = |key, code| {
        let at = keys.get(key).map_or(keys.at, |node| &node.at);
        keys.get(key)
            .filter(|node| !node.name().trim().is_empty())
            .or_else(|| report.refuse(code, at, format!("a subscriber has no `{key}`")))
    };

    let event = named("event", Code::SubscriberWithoutEvent);
    let handler = named("handler", Code::SubscriberWithoutHandler);

    let slot = Slot { resource, name: "handler", if_empty: Code::SubscriberWithoutHandler };
    let handler = parse_hook(handler?, slot, report)?;

    let event = event?;
    let pattern = event.name();
    let fixed = pattern.strip_prefix("*.").or(pattern.strip_suffix(".*")).unwrap_or(pattern);
    if pattern != "*" && fixed.contains('*') {
        let wanted = "an event's name, or a pattern such as `users.*`, `*.created` or `*`";
        return event.expected(wanted, report);
    }
    Some(Subscriber { event: pattern.into(), handler })
}

pub fn parse_rate_limit(keys: &Keys) -> Option<RateLimit> {
    let keys = keys.get("rate_limit")?.keys(&RATE_LIMIT, keys.report);
    let count = |key| keys.need(key)?.within(1..=1_000_000_000, keys.report);

    // Both are read before either can fail, so that both faults are reported.
    let max_requests = count("max_requests");
    let window_secs = count("window_secs");
    Some(RateLimit { max_requests: max_requests?, window_secs: window_secs? })
}
