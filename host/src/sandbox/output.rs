//! What a guest writes to its log, stdout and stderr during one call. Past the limit it is cut, and
//! the guest goes on unharmed.

use std::sync::Arc;

use parking_lot::Mutex;
use tracing::Level;

/// What each line costs besides its text, so that empty lines cannot flood the log either.
const LINE_COST: usize = 32;

#[derive(Clone, Debug)]
pub struct Line {
    pub level: Level,
    pub text: String,
}

#[derive(Clone, Copy)]
pub enum Stream {
    Stdout,
    Stderr,
}

impl Stream {
    fn level(self) -> Level {
        match self {
            Self::Stdout => Level::INFO,
            Self::Stderr => Level::WARN,
        }
    }
}

#[derive(Clone)]
pub struct Output(Arc<Mutex<Buffer>>);

#[derive(Default)]
struct Buffer {
    limit: usize,
    used: usize,
    lines: Vec<Line>,
    unfinished_stdout: Vec<u8>,
    unfinished_stderr: Vec<u8>,
}

impl Buffer {
    /// The part of `bytes` that still fits.
    fn take_within_limit<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let room = self.limit.saturating_sub(self.used);
        self.used = self.used.saturating_add(bytes.len());
        &bytes[..bytes.len().min(room)]
    }

    fn push(&mut self, level: Level, bytes: &[u8]) {
        self.used += LINE_COST;
        self.lines.push(Line { level, text: String::from_utf8_lossy(bytes).into() });
    }

    fn unfinished_line(&mut self, stream: Stream) -> &mut Vec<u8> {
        match stream {
            Stream::Stdout => &mut self.unfinished_stdout,
            Stream::Stderr => &mut self.unfinished_stderr,
        }
    }

    fn end_line(&mut self, stream: Stream) {
        let line = std::mem::take(self.unfinished_line(stream));
        if !line.is_empty() {
            self.push(stream.level(), &line);
        }
    }
}

impl Output {
    pub fn new(limit: usize) -> Self {
        Self(Arc::new(Mutex::new(Buffer { limit, ..Buffer::default() })))
    }

    pub fn log(&self, level: Level, message: &str) {
        let mut buffer = self.0.lock();
        let full = buffer.used >= buffer.limit;
        let text = buffer.take_within_limit(message.as_bytes());
        if !full {
            buffer.push(level, text);
        }
    }

    pub fn print(&self, stream: Stream, bytes: &[u8]) {
        let mut buffer = self.0.lock();
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            let taken = buffer.take_within_limit(piece);
            if taken.is_empty() {
                return;
            }

            let whole = taken.strip_suffix(b"\n");
            buffer.unfinished_line(stream).extend(whole.unwrap_or(taken));
            if whole.is_some() {
                buffer.end_line(stream);
            }
        }
    }

    /// The lines of the call that just ended. The next call starts with its whole limit.
    pub fn take(&self) -> Vec<Line> {
        let mut buffer = self.0.lock();
        buffer.end_line(Stream::Stdout);
        buffer.end_line(Stream::Stderr);

        if buffer.used > buffer.limit {
            let notice = format!("the log of this call was cut at {} KiB", buffer.limit >> 10);
            buffer.push(Level::WARN, notice.as_bytes());
        }

        buffer.used = 0;
        std::mem::take(&mut buffer.lines)
    }
}

impl Line {
    /// The text is a field, which the log quotes, so a guest cannot forge a line.
    pub fn emit(&self, module: &str, hook: &str) {
        let text = self.text.as_str();
        match self.level {
            Level::ERROR => tracing::error!(target: "tenter::guest", module, hook, text),
            Level::WARN => tracing::warn!(target: "tenter::guest", module, hook, text),
            Level::INFO => tracing::info!(target: "tenter::guest", module, hook, text),
            _ => tracing::debug!(target: "tenter::guest", module, hook, text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(output: &Output) -> Vec<String> {
        output.take().iter().map(|line| format!("{} {}", line.level, line.text)).collect()
    }

    #[test]
    fn each_stream_makes_its_own_lines() {
        let output = Output::new(1024);
        output.print(Stream::Stdout, b"one ");
        output.print(Stream::Stderr, b"oops\n");
        output.print(Stream::Stdout, b"line\nrest");

        assert_eq!(lines(&output), ["WARN oops", "INFO one line", "INFO rest"]);
    }

    #[test]
    fn a_log_is_cut_at_its_limit_and_the_next_call_starts_afresh() {
        let output = Output::new(1024);
        output.log(Level::INFO, &"x".repeat(2000));
        output.log(Level::INFO, "lost");
        let kept = format!("INFO {}", "x".repeat(1024));
        assert_eq!(lines(&output), [kept.as_str(), "WARN the log of this call was cut at 1 KiB"]);

        output.log(Level::INFO, "next");
        assert_eq!(lines(&output), ["INFO next"]);
    }
}
