//! The signals that a server answers. Each handler is in place when its function returns.

use std::io;
use std::sync::Arc;

use tokio::sync::Notify;

/// What a shell reports for a process that SIGINT ended.
pub const INTERRUPTED: i32 = 130;

/// Is notified at each SIGHUP.
pub fn hangups() -> io::Result<Arc<Notify>> {
    let asked = Arc::new(Notify::new());
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let mut hangups = signal(SignalKind::hangup())?;
        let asked = asked.clone();
        tokio::spawn(async move {
            while hangups.recv().await.is_some() {
                asked.notify_one();
            }
        });
    }
    Ok(asked)
}

/// Ends at the first SIGTERM or Ctrl-C. A second Ctrl-C ends the process at once.
pub fn stop() -> io::Result<impl Future<Output = ()> + Send> {
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_shutdown()?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = tokio::signal::ctrl_c() => {}
        }
        tracing::info!("stopping once the requests in flight have finished");
        tokio::spawn(async {
            if tokio::signal::ctrl_c().await.is_ok() {
                std::process::exit(INTERRUPTED);
            }
        });
    })
}
