//! Many restarts, failovers and kills under load, after which every answer must have been true.

use std::collections::HashSet;
use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::faults::{app, assert_whole, create};
use crate::support::database::Cluster;
use crate::support::proxy::{Proxy, port_of};
use crate::support::*;

const WRITERS: usize = 4;
/// No writer sends more than this, whatever happens to the rest of the test.
const MOST_REQUESTS: usize = 200_000;

/// Each request's slug, and its status if it got one.
struct Answers(Vec<(String, Option<u16>)>);

impl Answers {
    /// Writes to `hosts` in turn for as long as `disturb` runs. One request in five is refused by its last hook.
    fn gather(hosts: &RwLock<Vec<Client>>, disturb: impl FnOnce()) -> Self {
        struct Done<'a>(&'a AtomicBool);
        impl Drop for Done<'_> {
            fn drop(&mut self) {
                self.0.store(true, Ordering::Relaxed);
            }
        }

        let is_done = AtomicBool::new(false);
        let send = |writer: usize, number: usize| {
            let client = hosts.read().map(|hosts| hosts[number % hosts.len()].clone()).unwrap();
            let slug = format!("{writer}-{number}");
            let mut call = create(&client, &slug, "t");
            if number.is_multiple_of(5) {
                call = call.after(json!([["fail", "conflict", "no"]]));
            }
            std::thread::sleep(Duration::from_millis(10));
            (slug, call.attempt().ok().map(|response| response.status))
        };
        let write = |writer| {
            let numbers = (0..MOST_REQUESTS).take_while(|_| !is_done.load(Ordering::Relaxed));
            numbers.map(|number| send(writer, number)).collect::<Vec<_>>()
        };

        std::thread::scope(|scope| {
            let writers = scope.spawn(|| in_parallel(WRITERS, write).concat());
            let done = Done(&is_done);
            disturb();
            drop(done);
            Self(writers.join().unwrap())
        })
    }

    fn slugs(&self, class: Option<u16>) -> Vec<String> {
        let matching =
            self.0.iter().filter(|(_, status)| status.map(|status| status / 100) == class);
        matching.map(|(slug, _)| slug.clone()).collect()
    }

    /// Every 2xx is stored whole, and no 4xx is stored. Gives the counts.
    fn assert_true(&self, sql: impl Fn(&str) -> String) -> String {
        let stored = assert_whole(&sql, &self.slugs(Some(2)));
        let notes = sql("SELECT slug FROM notes");
        let notes: HashSet<_> = notes.lines().collect();
        assert!(self.slugs(Some(4)).iter().all(|slug| !notes.contains(slug.as_str())));

        let [succeeded, refused, failed, unanswered] =
            [Some(2), Some(4), Some(5), None].map(|class| self.slugs(class).len());
        format!(
            "{succeeded} 2xx, {refused} 4xx, {failed} 5xx, {unanswered} with no answer, {stored} stored"
        )
    }
}

#[test]
#[ignore = "tests/soak runs this"]
fn a_thousand_kills_lose_nothing() {
    crate::faults::assert_kills_lose_nothing(1000);
}

mod once {
    use super::*;

    #[test]
    #[ignore = "tests/soak runs this"]
    fn two_hundred_rolling_restarts_cause_no_5xx() {
        let app = app(App::on(true));
        let mut servers = [app.serve(), app.serve()];
        let hosts = RwLock::new(servers.iter().map(|server| Client::clone(server)).collect());

        // A host is told to stop while clients still send to it.
        let answers = Answers::gather(&hosts, || {
            for restart in 0..200 {
                let server = &mut servers[restart % 2];
                server.signal("TERM");
                assert_eq!(server.exit_code(), Some(0));
                *server = app.serve();
                hosts.write().unwrap()[restart % 2] = Client::clone(server);
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        println!("200 rolling restarts: {}", answers.assert_true(|sql| app.sql(sql)));
        assert_eq!(answers.slugs(Some(5)), [""; 0]);
    }

    #[test]
    #[ignore = "tests/soak runs this"]
    fn twenty_failovers_leave_every_answer_true() {
        let folders: Vec<_> = (0..=20).map(|_| tempfile::tempdir().unwrap()).collect();
        let mut primary = Cluster::start(folders[0].path());
        let proxy = Proxy::to(port_of(&primary.url));
        let app = app(App::on(false)).env("DATABASE_URL", proxy.in_place_of(&primary.url));
        let servers = [app.serve(), app.serve()];
        let hosts = RwLock::new(servers.iter().map(|server| Client::clone(server)).collect());

        let answers = Answers::gather(&hosts, || {
            for (round, folder) in folders[1..].iter().enumerate() {
                let standby = primary.standby(folder.path());
                primary.hand_over_to(&standby);
                proxy.point_at(port_of(&standby.url));
                for (host, server) in servers.iter().enumerate() {
                    let write = create(server, &format!("after-{round}-{host}"), "t");
                    eventually("a write", || (write.clone().send().status == 201).then_some(()));
                }
                primary = standby;
            }
        });
        println!("20 failovers: {}", answers.assert_true(|sql| primary.sql(sql)));
        assert!(
            answers.0.iter().all(|(_, status)| [Some(201), Some(409), Some(503)].contains(status))
        );
    }
}
