//! Prints the microseconds that one call of the hook `normalize` takes. `bench/run` drives it:
//!
//!     calls fresh|reuse|plain|plain-scan MODULE INPUT.json CACHE

mod plain;

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use serde_json::Value;
use tenter::bench::Caller;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The mean over a second, after half a second of warming up. Every answer is checked.
async fn time(mut input: Value, call: impl AsyncFn(Value) -> Result<Value>) -> Result<f64> {
    let email = input["email"].as_str().unwrap_or_default().to_owned();
    let (lower, mut mean) = (email.to_lowercase(), 0.0);
    for period in [500, 1000].map(Duration::from_millis) {
        let (started, mut calls) = (Instant::now(), 0);
        while started.elapsed() < period {
            input["email"] = email.as_str().into();
            input = call(input).await?;
            ensure!(input["email"] == lower, "the hook gave a wrong answer");
            calls += 1;
        }
        mean = started.elapsed().as_secs_f64() * 1e6 / f64::from(calls);
    }
    Ok(mean)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [mode, module, input, cache] = &arguments[..] else { bail!("run this through bench/run") };
    let (module, cache, input) =
        (Path::new(module), Path::new(cache), serde_json::from_slice(&std::fs::read(input)?)?);
    let microseconds = if mode.starts_with("plain") {
        let plain = plain::Plain::load(module, mode == "plain-scan", cache)
            .map_err(|error| anyhow!("{error:#}"))?;
        time(input, async |input| plain.call(input).map_err(|error| anyhow!("{error:#}"))).await?
    } else {
        let caller = Caller::load(module, "normalize", mode == "reuse", cache).await?;
        time(input, async |input| caller.call(input).await).await?
    };
    println!("{microseconds}");
    Ok(())
}
