//! `tenter routes`

use anyhow::Result;

use super::project::{AppArg, Project};
use crate::app::Definition;
use crate::schema::HookRef;

pub fn run(args: AppArg) -> Result<()> {
    let definition = Definition::load(&Project::open(&args.app)?.files, None)?;
    let widths = definition.endpoints().map(|(_, endpoint)| endpoint.path.chars().count());
    let width = widths.max().unwrap_or(0);

    for (resource, endpoint) in definition.endpoints() {
        let method = endpoint.method.name();
        let callers = endpoint.auth.words().join(", ");
        super::show(format_args!("{method:<6} {:<width$}  {callers}", endpoint.path));

        let dispatches = definition.dispatches(resource, endpoint);
        let jobs: Vec<_> = dispatches.into_iter().map(|dispatch| dispatch.job.hook).collect();
        show_hooks("before", &endpoint.before);
        show_hooks("handler", endpoint.handler.as_slice());
        show_hooks("after", &endpoint.after);
        show_hooks("job", &jobs);
    }
    Ok(())
}

fn show_hooks(slot: &str, hooks: &[HookRef]) {
    for HookRef { module, hook, .. } in hooks {
        super::show(format_args!("         {slot:<7} {}#{hook}", module.display()));
    }
}
