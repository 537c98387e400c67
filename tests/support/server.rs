use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

use super::{App, Client, eventually};

/// A running `tenter`, killed when dropped. It is also a client of itself.
pub struct Server {
    pub app: App,
    child: Child,
    client: Client,
    log: Arc<Mutex<String>>,
}

impl Server {
    /// Fails with the log if the process ends before it listens.
    pub fn start(app: &App, mut command: Command) -> Result<Self, String> {
        let mut child = command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let log = Arc::new(Mutex::new(String::new()));
        let stderr = child.stderr.take().unwrap();
        let sink = log.clone();
        let reader = std::thread::spawn(move || {
            for line in BufReader::new(stderr).lines().map_while(Result::ok) {
                *sink.lock().unwrap() += &format!("{line}\n");
            }
        });
        let mut lines =
            BufReader::new(child.stdout.as_mut().unwrap()).lines().map_while(Result::ok);
        let Some(url) = lines.find_map(|line| line.strip_prefix("listening on ").map(String::from))
        else {
            let status = child.wait().unwrap();
            reader.join().unwrap();
            assert_eq!(status.code(), Some(1), "{}", log.lock().unwrap());
            return Err(log.lock().unwrap().clone());
        };
        Ok(Self { app: app.clone(), child, client: Client::new(&url), log })
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// The first line of the log that has all of `parts`, once there is one.
    #[track_caller]
    pub fn logged(&self, parts: &[&str]) -> String {
        let find = || {
            self.log()
                .lines()
                .find(|line| parts.iter().all(|part| line.contains(part)))
                .map(String::from)
        };
        eventually(&format!("{parts:?} in the log"), find)
    }

    /// The line of the log that says why a request failed.
    #[track_caller]
    pub fn cause(&self, error: &super::Value) -> String {
        self.logged(&[error["request_id"].as_str().unwrap(), "cause"])
    }

    pub fn signal(&self, signal: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", self.child.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn connect(&self) -> std::net::TcpStream {
        std::net::TcpStream::connect(&self.url["http://".len()..]).unwrap()
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        eventually("the server's exit", || self.child.try_wait().unwrap()).code()
    }

    /// A line of the process's status, in kB.
    pub fn memory(&self, name: &str) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status
            .split(&format!("{name}:"))
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    }

    /// Resident memory in kB, and open file descriptors.
    pub fn usage(&self) -> (usize, usize) {
        (
            self.memory("VmRSS"),
            std::fs::read_dir(format!("/proc/{}/fd", self.child.id())).unwrap().count(),
        )
    }

    /// The sum of the series whose names and labels start with `prefix`.
    pub fn metric(&self, prefix: &str) -> f64 {
        let text = self.get("/metrics").expect(200).text();
        text.lines()
            .filter(|line| line.starts_with(prefix))
            .map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap())
            .sum()
    }

    /// Makes a change, waits for the reload that follows, and says whether that worked.
    pub fn reload(&self, change: impl FnOnce(&App)) -> bool {
        let before = self.metric("tenter_reloads_total");
        change(&self.app);
        eventually("a reload", || (self.metric("tenter_reloads_total") > before).then_some(()));
        self.get("/ready").expect(200).body["reload_failed"] == false
    }

    /// Kills the server without warning, and starts another on the same app.
    pub fn restart(self) -> Self {
        let app = self.app.clone();
        drop(self);
        app.serve()
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
        if std::thread::panicking() {
            let log = self.log();
            let last: Vec<_> =
                log.lines().rev().filter(|line| !line.contains("answered")).take(25).collect();
            last.iter()
                .rev()
                .for_each(|line| eprintln!("{}", &line[..line.floor_char_boundary(1500)]));
        }
    }
}
