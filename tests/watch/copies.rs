//! Watchers keep copies of a list through random writes, rollbacks, reconnections and killed hosts.

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rand::prelude::*;

use super::*;

const SEED: u64 = 19;
const WRITERS: u64 = 3;
const KILLS: u64 = 4;
const COMMITS_PER_KILL: u64 = 50;
/// Each has the last row, whose rank is 0.
const VIEWS: [&str; 4] =
    ["", "filter[rank][lt]=5", "filter[rank][in]=0,3,8&fields=id,title", "filter[rank][ne]=4"];

type Rows = BTreeMap<u64, Value>;

struct Fleet {
    /// Empty while that host is down.
    hosts: Vec<Mutex<Option<Server>>>,
    commits: AtomicU64,
    is_over: AtomicBool,
}

impl Fleet {
    fn any(&self, random: &mut StdRng) -> Client {
        eventually("a host", || {
            let host = self.hosts.choose(random).unwrap().lock().unwrap();
            host.as_ref().map(|server| Client::new(&server.url))
        })
    }

    fn wait_for(&self, commits: u64) {
        let goal = self.commits.load(Ordering::Relaxed) + commits;
        eventually("commits", || (self.commits.load(Ordering::Relaxed) >= goal).then_some(()));
    }

    fn kill_one(&self, random: &mut StdRng) {
        let host = self.hosts.choose(random).unwrap();
        let server = host.lock().unwrap().take().unwrap();
        let server = server.restart();
        *host.lock().unwrap() = Some(server);
    }
}

/// Most are to a few rows, so that writers meet.
fn random_write(host: &Client, random: &mut StdRng) -> Call {
    let id = random.random_range(1..=12);
    let path = format!("/v1/tasks/{id}");
    let [row, other] = [(); 2].map(|()| {
        json!({"title": random.random::<u32>().to_string(), "rank": random.random_range(0..10)})
    });

    let call = match random.random_range(0..10) {
        0 => host.post("/v1/tasks", row),
        1 => host.post("/v1/tasks/bulk", json!([row, other])),
        2 => host.delete(&format!("/v1/tasks/{}", random.random_range(10..60))),
        3 => host.post("/v1/tasks", row).before(json!([[
            "update",
            "tasks",
            id.to_string(),
            other,
            "/session/row"
        ]])),
        4 => host.patch(&path, json!({"rank": row["rank"]})),
        5 => host.patch(&path, json!({"title": row["title"]})),
        _ => host.patch(&path, row),
    };
    match random.random_range(0..8) {
        0 => call.after(json!([["fail", "conflict", "undo"]])),
        1 => call.after(json!([["busy", 5]])),
        _ => call,
    }
}

fn write(fleet: &Fleet, mut random: StdRng) {
    while !fleet.is_over.load(Ordering::Relaxed) {
        let Ok(response) = random_write(&fleet.any(&mut random), &mut random).attempt() else {
            continue;
        };
        assert!(matches!(response.status, 200..=204 | 404 | 409), "{}", response.text());
        fleet.commits.fetch_add(u64::from(response.status < 300), Ordering::Relaxed);
    }
}

/// In small pages, so that rows change as it is read.
fn list(host: &Client, view: &str) -> Option<Rows> {
    let mut rows = Rows::new();
    let mut after = String::new();
    loop {
        let page = host.get(&format!("/v1/tasks?limit=10&{view}{after}")).attempt().ok()?.body;
        for row in page["data"].as_array().unwrap() {
            rows.insert(row["id"].as_u64().unwrap(), row.clone());
        }

        let Some(cursor) = page["meta"]["cursor"].as_str() else { return Some(rows) };
        after = format!("&after={cursor}");
    }
}

/// Opens a stream, takes one list, and applies events up to the last row.
fn follow(fleet: &Fleet, view: &str, mut random: StdRng) -> Rows {
    let path = format!("{WATCH}?{view}");
    let mut events = eventually("a stream", || fleet.any(&mut random).get(&path).try_events().ok());
    let mut copy = eventually("a list", || list(&fleet.any(&mut random), view));

    let mut seen = HashSet::new();
    loop {
        let is_leaving = random.random_ratio(1, 15);
        let Some(mut event) = (!is_leaving).then(|| events.next()).flatten() else {
            events = eventually("a stream", || {
                let call = fleet.any(&mut random).get(&path);
                call.header("last-event-id", &events.last_id).try_events().ok()
            });
            continue;
        };
        assert!(seen.insert(event.id.clone()), "{view}: {event:?} came twice");

        let row = event.body["data"].take();
        let is_last = row["title"] == "end";
        match (&*event.name, row["id"].as_u64()) {
            ("created" | "updated", Some(id)) => copy.insert(id, row),
            ("deleted", Some(id)) => copy.remove(&id),
            _ => panic!("{view}: {event:?}"),
        };
        if is_last {
            assert!(seen.len() > 20, "{view}: only {} events", seen.len());
            return copy;
        }
    }
}

/// Stops the writers even if the test fails.
struct Over<'a>(&'a Fleet);

impl Drop for Over<'_> {
    fn drop(&mut self) {
        self.0.is_over.store(true, Ordering::Relaxed);
    }
}

#[test]
fn each_copy_made_of_one_list_and_its_events_ends_equal_to_a_fresh_list() {
    let app = hooked(&["create", "update", "delete"]);
    let fleet = &Fleet {
        hosts: (0..either(1, 3)).map(|_| Mutex::new(Some(app.serve()))).collect(),
        commits: AtomicU64::new(0),
        is_over: AtomicBool::new(false),
    };
    let mut random = StdRng::seed_from_u64(SEED);
    let first = vec![json!({"title": "first"}); 30];
    fleet.any(&mut random).post("/v1/tasks/bulk", first.into()).expect(200);

    let copies = std::thread::scope(|scope| {
        let over = Over(fleet);
        let writers: Vec<_> = (0..WRITERS)
            .map(|_| StdRng::from_rng(&mut random))
            .map(|random| scope.spawn(move || write(fleet, random)))
            .collect();
        let watchers = VIEWS.map(|view| {
            let random = StdRng::from_rng(&mut random);
            scope.spawn(move || follow(fleet, view, random))
        });

        for _ in 0..KILLS {
            fleet.wait_for(COMMITS_PER_KILL);
            fleet.kill_one(&mut random);
        }
        fleet.wait_for(COMMITS_PER_KILL);
        drop(over);

        let outcomes: Vec<_> = writers.into_iter().map(|writer| writer.join()).collect();
        end(&fleet.any(&mut random));
        assert!(outcomes.iter().all(Result::is_ok), "a writer failed");
        watchers.map(|watcher| watcher.join().unwrap())
    });

    for (view, copy) in VIEWS.iter().zip(copies) {
        assert_eq!(Some(copy), list(&fleet.any(&mut random), view), "{view}");
    }
}
