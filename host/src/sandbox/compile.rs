//! Turns a module into machine code, and shows that it is doing so.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use wasmtime::Engine;

use super::LoadError;
use super::componentize::{Form, componentize};
use super::image;

const SPINNER_TICK: Duration = Duration::from_millis(100);

pub fn whole(engine: &Engine, name: &str, bytes: &[u8]) -> Result<Vec<u8>, LoadError> {
    let form = Form::of(bytes).map_err(LoadError::invalid)?;
    let component = match form {
        Form::Plugin => return announced(name, bytes, |bytes| engine.precompile_module(bytes)),
        Form::Component => bytes,
        Form::Core => &componentize(bytes)?,
    };
    announced(name, component, |bytes| engine.precompile_component(bytes))
}

/// Compiles what [`image::separate`] left of a module. If that fails, so does the whole, or it does not
/// need to: either way, the whole has the last word.
pub fn without_image(engine: &Engine, name: &str, code: &[u8]) -> Option<Vec<u8>> {
    let component = match Form::of(code).ok()? {
        Form::Plugin => return None,
        Form::Component => image::import_image(code)?,
        Form::Core => image::import_image(&componentize(code).ok()?)?,
    };
    announced(name, &component, |bytes| engine.precompile_component(bytes)).ok()
}

/// Runs `compile`, with two lines in the log and a spinner between them.
pub fn announced(
    name: &str,
    bytes: &[u8],
    compile: impl FnOnce(&[u8]) -> wasmtime::Result<Vec<u8>>,
) -> Result<Vec<u8>, LoadError> {
    let started = Instant::now();
    tracing::info!(module = name, bytes = bytes.len(), "compiling");
    let spinner = start_spinner(name)?;
    let compiled = compile(bytes);
    spinner.finish_and_clear();

    let code = compiled.map_err(LoadError::invalid)?;
    tracing::info!(module = name, ms = started.elapsed().as_millis() as u64, "compiled");
    Ok(code)
}

/// It draws only on a terminal.
fn start_spinner(name: &str) -> Result<ProgressBar, LoadError> {
    let style = ProgressStyle::with_template("{spinner} compiling {msg} {elapsed}")
        .map_err(LoadError::invalid)?;
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(name.to_owned());
    spinner.enable_steady_tick(SPINNER_TICK);
    Ok(spinner)
}
