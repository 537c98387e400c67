//! What recent requests and jobs did, step by step, for the inspector. Unless `tenter dev` has
//! switched it on, nothing is kept and a step costs one check.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use parking_lot::Mutex;
use serde_json::{Value, json};

/// How many requests and jobs are kept.
const KEPT: usize = 200;
/// A bulk request can have thousands.
const MAX_STEPS: usize = 500;

static RECENT: OnceLock<Mutex<VecDeque<Arc<Value>>>> = OnceLock::new();

tokio::task_local! {
    static CURRENT: Timeline;
}

/// The steps so far of one request or job.
struct Timeline {
    started: Instant,
    notes: RefCell<Notes>,
}

/// They are as they came, so whoever describes them must also mask them.
#[derive(Default)]
pub struct Notes {
    pub steps: Vec<Value>,
    /// What a request brought: its `query` and its `body`.
    pub request: serde_json::Map<String, Value>,
    /// Objects that are not kept, whose members' names tell which values are secrets.
    pub mentions: Vec<Value>,
}

pub fn is_on() -> bool {
    RECENT.get().is_some()
}

fn with_notes(edit: impl FnOnce(&mut Notes)) {
    // There is no timeline outside `observe`, or while it is switched off.
    if is_on() {
        CURRENT.try_with(|timeline| edit(&mut timeline.notes.borrow_mut())).ok();
    }
}

/// Notes a part of what the request brought.
pub fn note_request(name: &str, value: impl FnOnce() -> Value) {
    with_notes(|notes| drop(notes.request.insert(name.into(), value())));
}

/// Adds to [`Notes::mentions`].
pub fn mention(members: impl FnOnce() -> Value) {
    with_notes(|notes| notes.mentions.extend((notes.steps.len() < MAX_STEPS).then(members)));
}

/// Notes a statement that began at `started` and has just ended.
pub fn query(started: Instant, sql: String, params: Value) {
    let mut before = 0;
    with_notes(|notes| before = notes.steps.len());

    step("query", started, || sql.into());
    with_notes(|notes| {
        if let Some(step) = notes.steps.get_mut(before) {
            step["params"] = params;
        }
    });
}

pub fn switch_on() {
    RECENT.get_or_init(Mutex::default);
}

fn milliseconds(from: Instant, to: Instant) -> f64 {
    to.saturating_duration_since(from).as_micros() as f64 / 1000.0
}

/// Runs `work`, and keeps its steps under what `describe` makes of its outcome, if anything.
pub async fn observe<T>(
    work: impl Future<Output = T>,
    describe: impl FnOnce(&T, &mut Notes) -> Option<Value>,
) -> T {
    let Some(recent) = RECENT.get() else { return work.await };

    let started = Instant::now();
    let timeline = Timeline { started, notes: RefCell::default() };
    let watched = Box::pin(async {
        let outcome = work.await;
        (outcome, CURRENT.with(|timeline| timeline.notes.take()))
    });
    let (outcome, mut notes) = CURRENT.scope(timeline, watched).await;

    if let Some(summary) = describe(&outcome, &mut notes) {
        let mut recent = recent.lock();
        let number = recent.front().and_then(|last| last["number"].as_u64()).unwrap_or(0) + 1;
        recent.push_front(Arc::new(json!({
            "number": number,
            "summary": summary,
            "ms": milliseconds(started, Instant::now()),
            "request": notes.request,
            "steps": notes.steps,
        })));
        recent.truncate(KEPT);
    }
    outcome
}

/// Notes a step that began at `started` and has just ended.
pub fn step(kind: &str, started: Instant, about: impl FnOnce() -> Value) {
    let note = |timeline: &Timeline| {
        if timeline.notes.borrow().steps.len() < MAX_STEPS {
            let step = json!({
                "kind": kind,
                "at": milliseconds(timeline.started, started),
                "ms": milliseconds(started, Instant::now()),
                "about": about(),
            });
            timeline.notes.borrow_mut().steps.push(step);
        }
    };

    // There is no timeline outside `observe`, or while it is switched off.
    CURRENT.try_with(note).ok();
}

/// Newest first.
pub fn recent() -> Vec<Arc<Value>> {
    RECENT.get().map(|recent| recent.lock().iter().cloned().collect()).unwrap_or_default()
}
