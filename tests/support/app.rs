use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use super::database::{Postgres, on_postgres, output, psql};
use super::{NOTES, SECRET, Server, binary, cache, guest, is_full_run, setting, sqlite};

/// Clones share the folder and the database.
#[derive(Clone)]
pub struct App {
    folder: Arc<tempfile::TempDir>,
    env: Vec<(String, String)>,
    postgres: Option<Arc<Postgres>>,
}

pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl App {
    /// An empty app, on the database that the suite is running on.
    pub fn new() -> Self {
        Self::on(on_postgres())
    }

    pub fn on(postgres: bool) -> Self {
        let folder = tempfile::Builder::new().prefix("tenter é app ").tempdir().unwrap();
        let postgres = postgres.then(|| Arc::new(Postgres::create()));
        let mut url = postgres.as_ref().map(|database| database.url.clone()).unwrap_or_default();
        if let Ok(pooler) = std::env::var("TENTER_TEST_POOLER") {
            url = url.replace(&setting("TENTER_TEST_POSTGRES"), &pooler);
        }
        Self { folder: Arc::new(folder), env: Vec::new(), postgres }
            .env("TENTER_CACHE_DIR", cache("compiled"))
            .env("TENTER_INTERPRETERS_DIR", cache("interpreters"))
            .env("JWT_SECRET", SECRET)
            .env("DATABASE_URL", url)
    }

    pub fn is_on_postgres(&self) -> bool {
        self.postgres.is_some()
    }

    pub fn database_url(&self) -> &str {
        &self.postgres.as_ref().unwrap().url
    }

    /// Runs `sql` as another program would: with the database's own client, where that is installed.
    pub fn try_sql(&self, sql: &str) -> Result<String, String> {
        let mut client = match &self.postgres {
            Some(database) => psql(&database.url, sql),
            None if is_full_run() => {
                let mut client = self.program("sqlite3");
                client.args(["-cmd", ".timeout 20000", ".tenter/data.db", sql]);
                client
            }
            None => {
                let rows = sqlite::run(&self.path(".tenter/data.db"), sql);
                return rows.map_err(|error| error.to_string());
            }
        };

        let output = client.output().unwrap();
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        Ok(String::from_utf8_lossy(&output.stdout).trim().into())
    }

    /// Rows as lines, with `|` between columns.
    #[track_caller]
    pub fn sql(&self, sql: &str) -> String {
        match self.try_sql(sql) {
            Ok(rows) => rows,
            Err(error) => panic!("{error}"),
        }
    }

    /// The app, once its database has run `sql`.
    #[track_caller]
    pub fn with_sql(self, sql: &str) -> Self {
        fs::create_dir_all(self.path(".tenter")).unwrap();
        self.sql(sql);
        self
    }

    /// Every table, index, trigger and view that is not Tenter's own, as the database prints them.
    pub fn schema(&self) -> String {
        let Some(database) = &self.postgres else {
            return self.sql(
                "SELECT sql FROM sqlite_schema WHERE tbl_name NOT LIKE '%_tenter_%' ORDER BY name",
            );
        };
        let mut dump = Command::new("pg_dump");
        dump.args(["--schema-only", "--exclude-table=*._tenter_*", &database.url]);
        output(dump).lines().filter(|line| !line.starts_with('\\')).collect::<Vec<_>>().join("\n")
    }

    /// The `notes` resource, with the scripted guest in Rust.
    pub fn notes() -> Self {
        Self::new().resource(NOTES).file("guest.wasm", guest("rust"))
    }

    pub fn copy_of(source: &Path) -> Self {
        Self::new().filled_from(source)
    }

    pub fn filled_from(self, source: &Path) -> Self {
        copy_sources(source, self.folder.path());
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    pub fn resource(self, yaml: impl AsRef<str>) -> Self {
        let name = yaml
            .as_ref()
            .lines()
            .find_map(|line| line.strip_prefix("resource: "))
            .unwrap_or("nameless");
        self.file(&format!("resources/{name}.yaml"), yaml.as_ref())
    }

    pub fn config(self, yaml: impl AsRef<str>) -> Self {
        self.file("tenter.yaml", yaml.as_ref())
    }

    /// Settings for `guest.wasm`, as the inside of a flow map.
    pub fn settings(self, settings: &str) -> Self {
        self.config(format!("modules:\n  guest.wasm: {{ {settings} }}\n"))
    }

    pub fn env(mut self, name: &str, value: impl Into<String>) -> Self {
        self.env.push((name.into(), value.into()));
        self
    }

    /// `program`, in the app's folder and with its environment.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for inherited in ["DATABASE_URL", "JWT_SECRET", "REDIS_URL", "RUST_LOG", "RUST_BACKTRACE"] {
            command.env_remove(inherited);
        }
        command.current_dir(self.folder.path()).envs(self.env.iter().cloned());
        command
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = self.program(&binary());
        command.args(args);
        command
    }

    pub fn run(&self, args: &[&str]) -> Output {
        let output = self.command(args).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output {
            code: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// What a command that must succeed prints.
    #[track_caller]
    pub fn stdout(&self, args: &[&str]) -> String {
        output(self.command(args))
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn dev(&self) -> Server {
        self.start(self.command(&["dev", "--listen", "127.0.0.1:0"]))
    }

    pub fn serve(&self) -> Server {
        self.serve_with(&[])
    }

    pub fn serve_with(&self, args: &[&str]) -> Server {
        self.start(self.command(&[&["serve", "--listen", "127.0.0.1:0"], args].concat()))
    }

    pub fn start(&self, command: Command) -> Server {
        Server::start(self, command)
            .unwrap_or_else(|log| panic!("the server did not start:\n{log}"))
    }

    /// What `serve` says as it refuses to start.
    #[track_caller]
    pub fn refusal(&self) -> String {
        Server::start(self, self.command(&["serve", "--listen", "127.0.0.1:0"]))
            .err()
            .expect("the server started")
    }
}

/// Copies a folder, following links, without what builds and servers leave in it.
fn copy_sources(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let name = entry.unwrap().file_name();
        if [".tenter", "target", "node_modules"].iter().any(|litter| name == *litter) {
            continue;
        }

        let source = from.join(&name);
        if source.is_dir() {
            copy_sources(&source, &to.join(&name));
        } else {
            fs::copy(&source, to.join(&name)).unwrap();
        }
    }
}
