//! Each app's own database, and a way into it that is not through Tenter.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::setting;

pub fn on_postgres() -> bool {
    setting("TENTER_TEST_ON") == "postgres"
}

/// Whichever is for the database that the suite is running on.
pub fn either<T>(sqlite: T, postgres: T) -> T {
    if on_postgres() { postgres } else { sqlite }
}

/// A database in the suite's PostgreSQL server, dropped with this.
pub struct Postgres {
    name: String,
    pub url: String,
}

impl Postgres {
    pub fn create() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test_{}_{}", std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed));
        output(psql(&url("postgres"), &format!("CREATE DATABASE {name} STRATEGY file_copy")));
        Self { url: url(&name), name }
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        psql(&url("postgres"), &format!("DROP DATABASE {} WITH (FORCE)", self.name)).output().ok();
    }
}

/// A PostgreSQL server for one test alone, which may crash it. It syncs its commits.
pub struct Cluster {
    folder: std::path::PathBuf,
    pub url: String,
}

impl Cluster {
    pub fn start(folder: &std::path::Path) -> Self {
        let mut cluster = Self { folder: folder.into(), url: String::new() };
        cluster.url = format!("{}/postgres?sslmode=disable", output(cluster.command("start")));
        cluster
    }

    /// `start`, or `stop`, which is as sudden as a crash.
    pub fn command(&self, verb: &str) -> Command {
        let mut command = Command::new(super::checkout("tests/scripts/postgres"));
        command.arg(verb).arg(&self.folder).env("POSTGRES_FSYNC", "on");
        command
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.command("stop").output().ok();
    }
}

fn url(database: &str) -> String {
    format!("{}/{database}?sslmode=disable", setting("TENTER_TEST_POSTGRES"))
}

pub fn psql(url: &str, sql: &str) -> Command {
    let mut command = Command::new("psql");
    command.args([url, "-XAtq", "-v", "ON_ERROR_STOP=1", "-c", sql]);
    command
}

/// What a command prints, trimmed. It must succeed.
#[track_caller]
pub fn output(mut command: Command) -> String {
    let output =
        command.output().unwrap_or_else(|error| panic!("{:?}: {error}", command.get_program()));
    let stdout = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success(),
        "{:?}:\n{stdout}\n{}",
        command.get_program(),
        String::from_utf8_lossy(&output.stderr)
    );
    stdout.trim().into()
}
