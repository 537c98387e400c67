//! `tenter call`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::json;

use super::project::Project;
use super::{offline, show};
use crate::sandbox::recording::{Masking, Recording};

#[derive(clap::Args)]
pub struct Args {
    /// The module's file and the hook's name
    #[arg(value_name = "MODULE#HOOK", value_parser = split)]
    hook: HookArg,
    /// The context as JSON, such as {"input": {…}}. Its `imports` may list answers, as a recording does
    #[arg(long, value_name = "FILE")]
    context: Option<PathBuf>,
    /// The app whose tenter.yaml gives the module its limits and config
    #[arg(long, default_value = ".")]
    app: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone)]
struct HookArg {
    module: String,
    hook: String,
}

fn split(text: &str) -> Result<HookArg, &'static str> {
    let (module, hook) = text
        .trim_start_matches("wasm:")
        .rsplit_once('#')
        .ok_or("expected a file and a hook, as in plugins/hooks.wasm#prepare")?;
    Ok(HookArg { module: module.into(), hook: hook.into() })
}

pub async fn run(Args { hook: HookArg { module, hook }, context, app, json }: Args) -> Result<()> {
    let mut context = context.map_or(Ok(json!({})), |file| offline::read_json(&file))?;
    let imports = context
        .as_object_mut()
        .and_then(|members| members.shift_remove("imports"))
        .unwrap_or(json!([]));
    let imports = serde_json::from_value(imports)
        .context("`imports` is a list of {call, arguments, answer}")?;

    let in_app = app.join(&module);
    let file = if in_app.exists() { in_app } else { PathBuf::from(&module) };
    let module = Path::new(&module)
        .strip_prefix(&app)
        .map_or(module.clone(), |inside| inside.display().to_string());
    let wanted = Recording {
        module,
        hook,
        context,
        imports,
        seed: rand::random::<u128>().to_string(),
        ..Recording::default()
    };

    let project = Project::open(&app)?;
    let module = offline::load(&project, &project.sandbox()?, &file, &wanted).await?;
    let called =
        wanted.replay(&module, Masking::Nothing).await.map_err(|message| anyhow!(message))?;

    let result = &called.result;
    if json {
        show(format_args!("{:#}", json!(result)));
    } else {
        for line in offline::behaviour(&called).into_iter().chain(offline::log(&called)) {
            show(line);
        }
        show(format_args!(
            "time    {} ms\nmemory  {:.1} MiB",
            result.ms,
            result.memory_bytes as f64 / f64::from(1 << 20)
        ));
    }
    ensure!(
        result.error.is_null(),
        "the hook {}",
        if result.is_failure() { "failed" } else { "refused the request" }
    );
    Ok(())
}
