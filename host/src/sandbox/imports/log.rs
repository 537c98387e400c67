//! The `log` interface.

use tracing::Level;

use crate::sandbox::bindings::log;
use crate::sandbox::state::State;

impl log::Host for State {
    fn write(&mut self, level: log::Level, message: String) -> wasmtime::Result<()> {
        let level = match level {
            log::Level::Debug => Level::DEBUG,
            log::Level::Info => Level::INFO,
            log::Level::Warn => Level::WARN,
            log::Level::Error => Level::ERROR,
        };
        self.output.log(level, &message);
        Ok(())
    }
}
