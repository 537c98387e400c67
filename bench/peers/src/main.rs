//! Prints the microseconds that a peer takes for one call of the same hook:
//!
//!     peers shaperail|extism-fresh|extism-reuse MODULE INPUT.json LIBEXTISM.so

mod extism;

use std::time::{Duration, Instant};

use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Timed as `host/benches/calls` times Tenter. `call` gives the address as the hook left it.
async fn time(expected: &str, mut call: impl AsyncFnMut() -> Result<Value>) -> Result<f64> {
    let mut mean = 0.0;
    for period in [500, 1000].map(Duration::from_millis) {
        let started = Instant::now();
        let mut calls = 0;
        while started.elapsed() < period {
            (call().await? == expected).then_some(()).ok_or("the hook gave a wrong answer")?;
            calls += 1;
        }
        mean = started.elapsed().as_secs_f64() * 1e6 / f64::from(calls);
    }
    Ok(mean)
}

async fn run() -> Result<f64> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [peer, module, input, library] = &arguments[..] else {
        return Err("run this through bench/run".into());
    };
    let input: Value = serde_json::from_slice(&std::fs::read(input)?)?;
    let expected = input["email"].as_str().unwrap_or_default().to_lowercase();
    #[cfg(feature = "shaperail-runtime")]
    if peer == "shaperail" {
        use shaperail_runtime::plugins::{PluginContext, WasmRuntime};
        let runtime = WasmRuntime::new()?;
        runtime.load_plugin_bytes(module, &std::fs::read(module)?).await?;
        let context: PluginContext =
            serde_json::from_value(json!({"input": input, "headers": {}}))?;
        let call = async || {
            Ok(runtime
                .call_hook(module, "before_hook", &context)
                .await?
                .ctx
                .ok_or("no context")?
                .input["email"]
                .take())
        };
        return time(&expected, call).await;
    }
    let compiled = extism::Compiled::load(library, module)?;
    let kept = compiled.instance()?;
    let context = json!({"input": input});
    let call = async || {
        let fresh = (peer == "extism-fresh").then(|| compiled.instance()).transpose()?;
        Ok(fresh.as_ref().unwrap_or(&kept).call(&context)?["input"]["email"].take())
    };
    time(&expected, call).await
}

fn main() -> Result<()> {
    println!("{}", tokio::runtime::Builder::new_current_thread().build()?.block_on(run())?);
    Ok(())
}
