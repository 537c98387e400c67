//! `tenter dev`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::project::Project;
use super::serve::{self, Place};
use crate::app::{App, Reload, Stamp};
use crate::author::build;
use crate::http::Builds;
use crate::sandbox::recording::Keep;
use crate::schema::Build;

const POLL: Duration = Duration::from_millis(200);
const RECORDINGS: usize = 500;

type Sources = (Build, BTreeMap<PathBuf, Option<Stamp>>);

struct Builder {
    root: PathBuf,
    states: Builds,
    /// What each module was last built from.
    built: BTreeMap<PathBuf, Sources>,
}

impl Builder {
    /// Builds each module whose command or sources have changed, and says whether there was one.
    async fn catch_up(&mut self) -> bool {
        let mut any = false;
        // The server's own watcher reports a broken `tenter.yaml`.
        for (module, build) in super::build::builds(&self.root).unwrap_or_default() {
            let sources = (build.clone(), build::sources(&self.root, &build));
            if self.built.get(&module) == Some(&sources) {
                continue;
            }

            let name = module.display().to_string();
            tracing::info!(module = name, "building");
            self.states.lock().insert(name.clone(), "building".into());
            match build::run(&self.root, &module, &build).await {
                Ok(()) => {
                    self.states.lock().remove(&name);
                }
                Err((output, why)) => {
                    tracing::error!("{why}");
                    self.states.lock().insert(name, output + &why);
                }
            }
            self.built.insert(module, sources);
            any = true;
        }
        any
    }
}

pub async fn run(place: Place) -> Result<()> {
    ensure!(
        place.is_loopback()?,
        "`tenter dev` shows the inside of every request, so it listens on loopback only"
    );
    let mut project = Project::open(&place.app.app)?;
    ensure!(
        project.files.root.join("resources").is_dir(),
        "{} is not an app; `tenter init` writes one",
        place.app.app.display()
    );

    let sandbox = project.sandbox()?;
    let states = Builds::default();
    let mut builder =
        Builder { root: place.app.app.clone(), states: states.clone(), built: BTreeMap::new() };
    builder.catch_up().await;

    // With no good version to serve yet, wait for the save that makes one.
    while let Err(report) =
        App::load(&project.files, &sandbox, project.location(&place.database)?.dialect()).await
    {
        tracing::error!("waiting for a change, since {report}");
        while !builder.catch_up().await && project.files.current() == project.files.seen() {
            tokio::time::sleep(POLL).await;
        }
        project = Project::open(&place.app.app)?;
    }

    tokio::spawn(async move {
        loop {
            tokio::time::sleep(POLL).await;
            builder.catch_up().await;
        }
    });
    crate::timeline::switch_on();
    serve::serve(
        place,
        serve::Options {
            reload: Reload::OnChange,
            record: Some((Keep::All, RECORDINGS)),
            dev: Some(states),
        },
        sandbox,
    )
    .await
}
