//! Faults in an app's files, each tied to the place that causes it.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Code;
use super::example::example;

/// How much of a line a diagnostic shows, and how much of that may come before the fault.
const SHOWN_CHARS: usize = 160;
const SHOWN_CHARS_BEFORE: usize = 100;

#[derive(Debug)]
pub struct Source {
    /// The path from the app's root.
    pub name: String,
    pub text: String,
}

/// A place in a file, counted from 1.
#[derive(Clone)]
pub struct At {
    pub source: Arc<Source>,
    pub line: usize,
    pub column: usize,
}

/// Says nothing, so that two models print alike if they mean the same, wherever their lines are.
impl std::fmt::Debug for At {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("_")
    }
}

impl At {
    pub fn start_of(name: &str, text: String) -> Self {
        Self { source: Arc::new(Source { name: name.into(), text }), line: 1, column: 1 }
    }

    pub fn moved(&self, line: usize, column: usize) -> Self {
        Self { source: self.source.clone(), line, column }
    }
}

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source.name, self.line, self.column)
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub at: At,
}

impl Diagnostic {
    pub fn json(&self) -> serde_json::Value {
        serde_json::json!({
            "code": self.code.id(),
            "error": self.message,
            "fix": self.code.fix(),
            "example": example(self.code, &self.at),
            "file": self.at.source.name,
            "line": self.at.line,
            "column": self.at.column,
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "[{}] {}", self.code.id(), self.message)?;
        writeln!(f, "  --> {}", self.at)?;
        if let Some(line) = self.at.source.text.lines().nth(self.at.line.saturating_sub(1)) {
            // A window on the line, which may be a whole file of minified JSON.
            let skipped = self.at.column.saturating_sub(SHOWN_CHARS_BEFORE);
            let printable = line.chars().map(|c| if c.is_control() { ' ' } else { c });
            let shown: String = printable.skip(skipped).take(SHOWN_CHARS).collect();
            writeln!(f, "{:>5} | {shown}", self.at.line)?;
            writeln!(f, "      | {:>1$}", '^', self.at.column - skipped)?;
        }
        writeln!(f, "  fix: {}", self.code.fix())?;
        writeln!(f, "  example:")?;
        example(self.code, &self.at).lines().try_for_each(|line| writeln!(f, "    {line}"))
    }
}

/// Collects every fault of a load, so that one run shows them all.
#[derive(Debug, Default)]
pub struct Report {
    errors: Mutex<Vec<Diagnostic>>,
    warnings: Mutex<indexmap::IndexSet<String>>,
}

impl Report {
    pub fn error(&self, code: Code, at: &At, message: impl Into<String>) {
        self.errors.lock().push(Diagnostic { code, message: message.into(), at: at.clone() });
    }

    /// Reports a fault, for a parser that then has nothing to give.
    pub fn refuse<T>(&self, code: Code, at: &At, message: impl Into<String>) -> Option<T> {
        self.error(code, at, message);
        None
    }

    pub fn warn(&self, at: &At, message: impl fmt::Display) {
        self.warnings.lock().insert(format!("{at}: {message}"));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.lock().is_empty()
    }

    /// Logs the warnings, and gives `loaded` unless there was an error.
    pub fn conclude<T>(self, loaded: T) -> Result<T, Self> {
        for warning in self.warnings() {
            tracing::warn!("{warning}");
        }
        if self.has_errors() { Err(self) } else { Ok(loaded) }
    }

    /// In file order, and each once however many aliases or endpoints share its cause.
    pub fn errors(&self) -> Vec<Diagnostic> {
        let mut errors = self.errors.lock().clone();
        let key =
            |d: &Diagnostic| (d.at.source.name.clone(), d.at.line, d.at.column, d.message.clone());
        errors.sort_by_cached_key(key);
        errors.dedup_by_key(|d| key(d));
        errors
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lock().iter().cloned().collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self.errors();
        writeln!(
            f,
            "the app has {} fault{}",
            errors.len(),
            if errors.len() == 1 { "" } else { "s" }
        )?;
        errors.iter().try_for_each(|error| write!(f, "\n{error}"))
    }
}

impl std::error::Error for Report {}
