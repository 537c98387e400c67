//! Prints the microseconds that one call of the hook `normalize` takes. `bench/run` drives it:
//!
//!     calls fresh|reuse|plain|plain-scan MODULE INPUT.json CACHE

mod plain;

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use serde_json::Value;
use tenter::bench::{Caller, Instances};

use self::plain::{Plain, Reset};

const WARM_UP: Duration = Duration::from_millis(500);
const MEASURED: Duration = Duration::from_secs(1);

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The mean in microseconds, after warming up. Every answer is checked.
async fn time(mut input: Value, call: impl AsyncFn(Value) -> Result<Value>) -> Result<f64> {
    let email = input["email"].as_str().unwrap_or_default().to_owned();
    let lower = email.to_lowercase();

    let mut mean = 0.0;
    for period in [WARM_UP, MEASURED] {
        let started = Instant::now();
        let mut calls = 0;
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
    let module = Path::new(module);
    let cache = Path::new(cache);
    let input = serde_json::from_slice(&std::fs::read(input)?)?;

    let microseconds = if mode.starts_with("plain") {
        let reset = if mode == "plain-scan" { Reset::DirtyPages } else { Reset::Everything };
        let plain = Plain::load(module, reset, cache).map_err(|error| anyhow!("{error:#}"))?;
        time(input, async |input| plain.call(input).map_err(|error| anyhow!("{error:#}"))).await?
    } else {
        let instances = if mode == "reuse" { Instances::Reused } else { Instances::Fresh };
        let caller = Caller::load(module, "normalize", instances, cache).await?;
        time(input, async |input| caller.call(input).await).await?
    };

    println!("{microseconds}");
    Ok(())
}
