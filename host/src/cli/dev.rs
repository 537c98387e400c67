//! `tenter dev`

use std::time::Duration;

use anyhow::{Result, ensure};

use super::project::Project;
use super::serve::{self, Target};
use crate::app::{App, Progress, Rebuild, Reload};
use crate::author::build::Rebuilder;
use crate::sandbox::recording::Keep;

const POLL: Duration = Duration::from_millis(100);
const RECORDINGS: usize = 500;

pub async fn run(target: Target) -> Result<()> {
    ensure!(
        target.is_loopback()?,
        "`tenter dev` shows the inside of every request, so it listens on loopback only"
    );
    let mut project = Project::open_app(&target.app.app)?;

    let sandbox = project.sandbox()?;
    let mut rebuilder = Rebuilder::new(&target.app.app);
    rebuilder.catch_up().await;

    // With no good version to serve yet, wait for the save that makes one.
    while let Err(report) =
        App::load(&project.files, &sandbox, project.location(&target.database)?.dialect()).await
    {
        tracing::error!("waiting for a change, since {report}");
        while !matches!(rebuilder.catch_up().await, Progress::Built(_))
            && project.files.current() == project.files.seen()
        {
            tokio::time::sleep(POLL).await;
        }
        project = Project::open(&target.app.app)?;
    }

    crate::timeline::switch_on();
    let options = serve::Options {
        reload: Reload::OnChange,
        record: Some((Keep::All, RECORDINGS)),
        rebuilder: Some(rebuilder),
    };
    serve::serve(target, options, sandbox).await
}
