//! Shows long work: as a bar on a terminal, and elsewhere as lines of the log.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);

pub struct Progress(ProgressBar);

impl Progress {
    pub fn of_steps(title: &str) -> Self {
        Self::start(ProgressBar::no_length(), "{spinner} {prefix}: {msg} {elapsed}", title)
    }

    pub fn of_bytes(title: &str, total: Option<u64>) -> Self {
        let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
        let progress = Self::start(bar, "{prefix} {wide_bar} {bytes}/{total_bytes}", title);
        progress.step("downloading");
        progress
    }

    fn start(bar: ProgressBar, template: &str, title: &str) -> Self {
        let style = ProgressStyle::with_template(template);
        let bar = bar
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
            .with_prefix(title.to_owned())
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(TICK);
        Self(bar)
    }

    pub fn step(&self, step: &str) {
        if self.0.is_hidden() {
            tracing::info!("{}: {step}", self.0.prefix());
        }
        self.0.set_message(step.to_owned());
    }

    pub fn advance(&self, bytes: usize) {
        self.0.inc(bytes as u64);
    }
}
