//! Hooks that put a new row on a shelf, and contend with each other as they do.

use tenter_sdk::http::Request;
use tenter_sdk::system::random_u64;
use tenter_sdk::{Context, Error, Result};

/// As many as `bench/measure/contention.py` fills.
const SHELVES: u64 = 10_000;

fn any_shelf(ctx: &mut Context) -> Result {
    ctx.set_input("shelf", random_u64() % SHELVES)
}

fn one_shelf(ctx: &mut Context) -> Result {
    ctx.set_input("shelf", 0)
}

fn count(ctx: &mut Context) -> Result {
    let shelf: Option<u64> = ctx.input("shelf")?;
    let others = ctx.records(&ctx.resource()).filter("shelf", shelf).count()?;
    ctx.set_input("others", others)
}

fn call(ctx: &mut Context) -> Result {
    let url: String = ctx.get("/config/url")?.unwrap_or_default();
    match ctx.send(Request::get(url))?.ok() {
        true => Ok(()),
        false => Err(Error::internal("the call was refused")),
    }
}

tenter_sdk::hooks!(any_shelf, one_shelf, count, call);
