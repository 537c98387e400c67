//! `tenter routes`

use anyhow::Result;

use super::project::{AppArg, Project};
use crate::app::Definition;
use crate::schema::HookRef;

pub fn run(args: AppArg) -> Result<()> {
    let definition = Definition::load(&Project::open(&args.app)?.files, None)?;
    let width = definition
        .endpoints()
        .map(|(_, endpoint)| endpoint.path.chars().count())
        .max()
        .unwrap_or(0);
    for (resource, endpoint) in definition.endpoints() {
        let jobs: Vec<_> = definition
            .dispatches(resource, endpoint)
            .into_iter()
            .map(|dispatch| dispatch.job.hook)
            .collect();
        let mut line = format!(
            "{:<6} {:<width$}  {}",
            endpoint.method.name(),
            endpoint.path,
            endpoint.auth.words().join(", ")
        );
        let slots = [
            ("before", &endpoint.before[..]),
            ("handler", endpoint.handler.as_slice()),
            ("after", &endpoint.after),
            ("job", &jobs),
        ];
        for (slot, hooks) in slots {
            line.extend(hooks.iter().map(|HookRef { module, hook, .. }| {
                format!("\n         {slot:<7} {}#{hook}", module.display())
            }));
        }
        super::show(line);
    }
    Ok(())
}
