//! Each app's own database, and a way into it that is not through Tenter.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::setting;

pub fn on_postgres() -> bool {
    std::env::var("TENTER_TEST_ON").is_ok_and(|database| database == "postgres")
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

    /// A streaming standby of this server.
    pub fn standby(&self, folder: &std::path::Path) -> Self {
        let mut copy = Command::new(super::checkout("tests/scripts/postgres"));
        copy.arg("copy").arg(folder).arg(&self.url);
        output(copy);
        Self::start(folder)
    }

    #[track_caller]
    pub fn sql(&self, sql: &str) -> String {
        output(psql(&self.url, sql))
    }

    /// Has the server refuse writes, on the connections that it has too, as a managed one does when it
    /// is demoted. Then promotes `standby`, once that has all that was written.
    pub fn hand_over_to(&self, standby: &Self) {
        self.sql("ALTER SYSTEM SET default_transaction_read_only = on");
        self.sql("SELECT pg_reload_conf()");
        // Transactions that had begun may still commit.
        let since = self.sql("SELECT now() + interval '50 ms'");
        let is_quiet = format!(
            "SELECT now() > '{since}' AND count(*) = 0 FROM pg_stat_activity WHERE xact_start < '{since}' AND application_name = 'tenter'"
        );
        super::eventually("the last writes", || (self.sql(&is_quiet) == "t").then_some(()));

        let has_all = format!(
            "SELECT pg_last_wal_replay_lsn() >= '{}'",
            self.sql("SELECT pg_current_wal_flush_lsn()")
        );
        super::eventually("the standby catching up", || {
            (standby.sql(&has_all) == "t").then_some(())
        });
        standby.sql("SELECT pg_promote()");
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

/// A PgBouncer in front of the suite's server.
pub struct Pooler {
    folder: tempfile::TempDir,
    url: String,
}

impl Pooler {
    pub fn start(mode: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut start = Command::new(super::checkout("tests/scripts/pgbouncer"));
        start.arg("start").arg(folder.path()).arg(setting("TENTER_TEST_POSTGRES")).arg(mode);
        Self { url: output(start), folder }
    }

    /// The URL of a database of that server, by way of the pooler.
    pub fn in_place_of(&self, url: &str) -> String {
        url.replace(&setting("TENTER_TEST_POSTGRES"), &self.url)
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        Command::new(super::checkout("tests/scripts/pgbouncer"))
            .arg("stop")
            .arg(self.folder.path())
            .output()
            .ok();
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
