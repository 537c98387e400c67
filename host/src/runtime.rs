//! The process's main runtime, which runs jobs and owns every pooled connection.
//!
//! Each HTTP worker has a runtime of its own, which ends as soon as that worker is idle at a stop. A
//! socket or a task dies with the runtime that made it, so what requests share is made on this one.

use std::sync::OnceLock;

use tokio::runtime::{Handle, Runtime};
use tokio::task::AbortHandle;
use tracing::Instrument;

use crate::error::{Error, Result};

static MAIN: OnceLock<Runtime> = OnceLock::new();

/// Starts the runtime, and runs `main` on the calling thread. The runtime is never dropped, since that
/// would wait for a compilation that a reload may have under way.
pub fn block_on<T>(main: impl Future<Output = T>) -> std::io::Result<T> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().enable_all().thread_name("tenter").build()?;
    Ok(MAIN.get_or_init(|| runtime).block_on(main))
}

/// The main runtime or, in a unit test, the test's own.
pub fn handle() -> Handle {
    MAIN.get().map_or_else(Handle::current, |runtime| runtime.handle().clone())
}

struct AbortOnDrop(AbortHandle);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// Awaits `work` on the main runtime. It stops if the caller does.
pub async fn run<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> Result<T> {
    let task = handle().spawn(work.in_current_span());
    let _guard = AbortOnDrop(task.abort_handle());
    task.await.map_err(|panic| Error::crash(format!("the host failed: {panic}")))
}
