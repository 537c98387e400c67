//! Makes a module of a script: starts an interpreter, lets it load the program, and writes down its memory.
//!
//! The interpreter runs in an engine of its own, since it needs files and no request's limits.
//! guest-sdk/interpreters/README.md says what an interpreter must do.

mod component;
mod core_module;
mod run;
mod static_link;

use std::path::{Path, PathBuf};
use std::time::Duration;

use wasmtime::error::Context;
use wasmtime::{Engine, Error, Result, bail, format_err};
use wasmtime_wizer::Wizer;

use self::component::ComponentInterpreter;
use self::core_module::CoreInterpreter;
use self::run::Run;
pub use self::static_link::link_statically;
use super::cache::{Cache, Compiled};
use super::{LoadError, compile};

/// The export that loads the program.
const INITIALIZE: &str = "wizer-initialize";

/// A folder that the interpreter can see while it loads the program.
pub struct Mount {
    pub folder: PathBuf,
    pub seen_as: &'static str,
    pub is_writable: bool,
}

pub struct Snapshot {
    /// What the interpreter and the program's top level printed.
    pub output: String,
    /// A component.
    pub module: anyhow::Result<Vec<u8>>,
}

/// An interpreter, compiled and ready for one program after another.
pub struct Interpreter {
    engine: Engine,
    form: Form,
}

enum Form {
    Core(CoreInterpreter),
    Component(ComponentInterpreter),
}

impl Interpreter {
    /// Blocks, for long if `cache` does not yet have the code. The file stays in memory until the process
    /// ends, since each snapshot is written from it.
    pub fn load(title: &str, file: &Path, cache: PathBuf) -> anyhow::Result<Self> {
        Self::compile(title, file, cache).map_err(flatten)
    }

    fn compile(title: &str, file: &Path, cache: PathBuf) -> Result<Self> {
        let bytes =
            std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
        let bytes: &'static [u8] = bytes.leak();

        let engine = Engine::new(&super::engine::base_config())?;
        let cache = Cache::new(cache, &engine);
        let form = if wasmparser::Parser::is_component(bytes) {
            let (context, instrumented) = Wizer::new().instrument_component(bytes)?;
            let compile = |bytes: &[u8]| engine.precompile_component(bytes);
            let Compiled::Component(component) = cached(&cache, title, &instrumented, compile)?
            else {
                bail!("the compiled interpreter is no component");
            };
            Form::Component(ComponentInterpreter::link(context, &component)?)
        } else {
            let (context, instrumented) = Wizer::new().instrument(bytes)?;
            let compile = |bytes: &[u8]| engine.precompile_module(bytes);
            let Compiled::Module(module) = cached(&cache, title, &instrumented, compile)? else {
                bail!("the compiled interpreter is no core module");
            };
            Form::Core(CoreInterpreter::link(context, &module)?)
        };
        Ok(Self { engine, form })
    }

    /// Keeps its thread for as long as the program's top level runs, which is at most `time_limit`.
    pub async fn snapshot(&self, mounts: &[Mount], time_limit: Duration) -> Snapshot {
        let run = Run::new(&self.engine, time_limit);
        let module = async {
            let wasi = run.wasi(mounts)?;
            match &self.form {
                Form::Core(interpreter) => interpreter.snapshot(&run, wasi).await,
                Form::Component(interpreter) => interpreter.snapshot(&run, wasi).await,
            }
        };

        let module = module.await.map_err(flatten);
        Snapshot { output: run.output(), module }
    }
}

fn cached(
    cache: &Cache,
    title: &str,
    bytes: &[u8],
    compile: impl FnOnce(&[u8]) -> Result<Vec<u8>>,
) -> Result<Compiled> {
    let content = blake3::hash(bytes);
    if let Some(compiled) = cache.get(&content) {
        return Ok(compiled);
    }

    let code = compile::announced(title, bytes, compile).map_err(unusable)?;
    cache.put(&content, &code).map_err(unusable)
}

fn flatten(error: Error) -> anyhow::Error {
    anyhow::anyhow!("{error:#}")
}

fn unusable(error: LoadError) -> Error {
    match error {
        LoadError::Invalid(reason) => {
            format_err!("the interpreter is not a usable module: {reason}")
        }
        LoadError::Import(name) => {
            format_err!("the interpreter imports {name}, which the host lacks")
        }
    }
}
