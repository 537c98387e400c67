//! Follows a page of the manual as its reader would, in an empty folder with `tenter` on the `PATH`.
//!
//! - A block that opens with `LANG title="path"` is written to that path, from the current folder.
//! - A `console` block has `$ command` lines, which a trailing backslash continues. Under each is all
//!   that it prints, on stdout and stderr; `…` matches anything. One that shows nothing must succeed.
//!   `shell-session` is another name for such a block.
//! - Commands share their variables, functions and current folder.
//! - `tenter dev` and `tenter serve` go on in the background, in place of any earlier server, and
//!   `localhost:3000` leads there. They show nothing, or their `listening on` line.
//! - After a step that changes what the server watches, the next waits for the reload.
//! - `postgres://localhost/app` is a new database.
//! - Other blocks are not run.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::database::Postgres;
use super::{App, Server, binary, checkout, eventually, setting};

const ADDRESS: &str = "localhost:3000";
const DATABASE: &str = "postgres://localhost/app";

/// Prints a script that restores the shell's variables, functions and folder.
const SAVE: &str = r#"
for _name in $(compgen -v); do
  case $_name in
    _* | BASH* | COMP_* | EPOCH* | *RANDOM | SECONDS | LINENO | SHELLOPTS | SHLVL | PPID | UID | EUID) ;;
    GROUPS | DIRSTACK | FUNCNAME | PIPESTATUS | HISTCMD | PWD) ;;
    *) declare -p "$_name" ;;
  esac
done
declare -f
printf 'cd %q\n' "$PWD"
"#;

/// Follows `page`, a path in the checkout, from top to bottom.
pub fn follow(page: &str) -> Reader {
    Reader::new().follow(page)
}

pub struct Reader {
    running: Option<Running>,
    /// The folder that the reader starts in.
    pub app: App,
    shell: tempfile::TempDir,
    postgres: OnceCell<Postgres>,
    stand_ins: Vec<(String, String)>,
}

struct Running {
    server: Server,
    folder: PathBuf,
    builds: bool,
}

impl Reader {
    pub fn new() -> Self {
        let shell = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(binary(), shell.path().join("tenter")).unwrap();
        fs::write(shell.path().join("state"), "").unwrap();

        let path = format!("{}:{}", shell.path().display(), setting("PATH"));
        let app = App::on(false).env("PATH", path);
        Self { running: None, app, shell, postgres: OnceCell::new(), stand_ins: Vec::new() }
    }

    /// Where a command or a file of the page has `shown`, `actual` is used: a stub's URL, say.
    pub fn replacing(mut self, shown: &str, actual: &str) -> Self {
        self.stand_ins.push((shown.into(), actual.into()));
        self
    }

    pub fn follow(self, page: &str) -> Self {
        self.follow_text(&fs::read_to_string(checkout(page)).unwrap())
    }

    pub fn follow_text(mut self, text: &str) -> Self {
        let mut lines = text.lines();
        let mut commands = 0;

        while let Some(info) = lines.find_map(|line| line.strip_prefix("```")) {
            let block: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
            if let Some((_, title)) = info.split_once(" title=\"") {
                self.write(title.trim_end_matches('"'), &(block.join("\n") + "\n"));
            } else if matches!(info, "console" | "shell-session") {
                for (command, shown) in transcript(&block) {
                    self.expect(&command, &shown);
                    commands += 1;
                }
            }
        }

        assert!(commands > 0, "the page has no commands");
        self
    }

    /// The server that the page started last.
    pub fn server(&self) -> &Server {
        &self.running.as_ref().expect("no server is running").server
    }

    /// Runs `command`, which must print `shown`.
    pub fn expect(&mut self, command: &str, shown: &str) {
        let (succeeded, printed) = match server_call(command) {
            Some(words) => (true, self.start(command, &words)),
            None => self.awaiting_reload(|| self.run(command)),
        };
        if shown.is_empty() && server_call(command).is_some() {
            return;
        }

        let printed = tidy(&self.as_shown(&printed));
        assert!(fits(&tidy(shown), &printed), "$ {command}\nprinted\n{printed}\nand not\n{shown}");
        assert!(succeeded || !matches!(shown, "" | "…"), "$ {command}\nfailed:\n{printed}");
    }

    fn write(&self, path: &str, content: &str) {
        let path = self.folder().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        self.awaiting_reload(|| fs::write(path, self.as_run(content)).unwrap());
    }

    fn run(&self, command: &str) -> (bool, String) {
        assert!(self.running.is_some() || !command.contains(ADDRESS), "no server for {command}");
        let command = self.as_run(command);
        let script = format!(
            "exec 2>&1\n{command}\n_status=$?\n{{ {SAVE} }} >\"$_state\" 2>/dev/null\nexit $_status"
        );

        let output = self.bash(&script).stdin(Stdio::null()).output().unwrap();
        (output.status.success(), String::from_utf8_lossy(&output.stdout).into())
    }

    /// `words` are the command's from `dev` or `serve` on.
    fn start(&mut self, command: &str, words: &[&str]) -> String {
        self.running = None;

        let mut command = self.as_run(command);
        if let Some(pair) = words.windows(2).find(|pair| pair[0] == "--listen") {
            command = command.replace(&pair.join(" "), "");
        }
        let server = self.app.start(self.bash(&format!("exec env {command} --listen 127.0.0.1:0")));

        let named = words.get(1).filter(|word| !word.starts_with('-'));
        let folder = self.folder().join(named.unwrap_or(&"."));
        let printed = format!("listening on {}", server.url);
        self.running = Some(Running { server, folder, builds: words[0] == "dev" });
        printed
    }

    fn bash(&self, script: &str) -> Command {
        let state = self.shell.path().join("state");
        let mut bash = self.app.program("bash");
        bash.env_remove("JWT_SECRET").env_remove("DATABASE_URL");
        bash.arg("-c").arg(format!("_state=$1; shift; . \"$_state\"\n{script}"));
        bash.arg("bash").arg(state);
        bash
    }

    fn folder(&self) -> PathBuf {
        super::output(self.bash("pwd")).into()
    }

    fn awaiting_reload<T>(&self, step: impl FnOnce() -> T) -> T {
        let Some(running) = &self.running else { return step() };
        let reloads = || running.server.metric("tenter_reloads_total");
        let before = reloads();
        let files = running.watched();

        let result = step();
        if running.watched() != files {
            eventually("a reload", || (reloads() > before).then_some(()));
        }
        result
    }

    fn as_run(&self, text: &str) -> String {
        let mut text = text.to_string();
        if text.contains(DATABASE) {
            text = text.replace(DATABASE, &self.postgres.get_or_init(Postgres::create).url);
        }
        if let Some(running) = &self.running {
            text = text.replace(ADDRESS, running.address());
        }
        self.stand_ins.iter().fold(text, |text, (shown, actual)| text.replace(shown, actual))
    }

    fn as_shown(&self, text: &str) -> String {
        let mut text = text.to_string();
        if let Some(postgres) = self.postgres.get() {
            text = text.replace(&postgres.url, DATABASE);
        }
        if let Some(running) = &self.running {
            text = text.replace(running.address(), "127.0.0.1:3000");
        }
        self.stand_ins.iter().fold(text, |text, (shown, actual)| text.replace(actual, shown))
    }
}

impl Running {
    fn address(&self) -> &str {
        self.server.url.trim_start_matches("http://")
    }

    /// What is in the settings, the resource files, and each module or, under `dev`, its source.
    fn watched(&self) -> Vec<Option<Vec<u8>>> {
        let settings = fs::read_to_string(self.folder.join("tenter.yaml")).unwrap_or_default();
        let mut files = vec![self.folder.join("tenter.yaml"), self.folder.join(".env")];
        files.extend(files_in(&self.folder.join("resources")));

        if self.builds {
            let sources = settings.split("source: ").skip(1);
            let sources = sources.filter_map(|rest| rest.split([' ', ',', '\n']).next());
            files.extend(sources.map(|source| self.folder.join(source)));
        } else {
            files.extend(files_in(&self.folder.join("plugins")));
        }
        files.iter().map(|file| fs::read(file).ok()).collect()
    }
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
    files.sort();
    files
}

/// Each command of a `console` block, with what is shown under it.
fn transcript(block: &[&str]) -> Vec<(String, String)> {
    let mut steps: Vec<(String, Vec<&str>)> = Vec::new();
    for line in block {
        match (steps.last_mut(), line.strip_prefix("$ ")) {
            (Some((command, _)), _) if command.ends_with('\\') => *command += &format!("\n{line}"),
            (_, Some(command)) => steps.push((command.into(), Vec::new())),
            (Some((_, shown)), None) => shown.push(line),
            (None, None) => panic!("a console block starts with {line:?}"),
        }
    }
    steps.into_iter().map(|(command, shown)| (command, shown.join("\n"))).collect()
}

/// If `command` starts a server, perhaps with variables before it, its words after `tenter`.
fn server_call(command: &str) -> Option<Vec<&str>> {
    let mut words = command.split_whitespace().skip_while(|w| w.contains('=') || *w == "\\");
    let is_tenter = words.next()? == "tenter";
    let words: Vec<_> = words.collect();
    (is_tenter && matches!(words.first(), Some(&"dev" | &"serve"))).then_some(words)
}

/// Without the white space that a reader cannot see, or that only indents.
fn tidy(text: &str) -> String {
    text.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n")
}

fn fits(shown: &str, printed: &str) -> bool {
    let Some((first, others)) = shown.split_once('…') else { return shown == printed };
    let (middle, last) = others.rsplit_once('…').unwrap_or(("", others));

    let rest = printed.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let after = |rest, piece| str::find(rest, piece).map(|at| &rest[at + str::len(piece)..]);
    rest.and_then(|rest| middle.split('…').try_fold(rest, after)).is_some()
}
