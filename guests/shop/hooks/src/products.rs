use serde::Deserialize;
use tenter_sdk::{Context, Error, Op, Result, Value};

use crate::mail;

#[derive(Deserialize)]
struct Stocked {
    name: String,
    stock: i64,
}

fn is_admin(ctx: &Context) -> bool {
    ctx.user().is_some_and(|user| user.role == "admin")
}

pub fn refuse_suspended(ctx: &mut Context) -> Result {
    match ctx.data::<String>("status")?.as_deref() {
        Some("suspended") if !is_admin(ctx) => {
            Err(Error::forbidden().with_message("This product is suspended"))
        }
        _ => Ok(()),
    }
}

pub fn hide_suspended(ctx: &mut Context) -> Result {
    let mut products: Vec<Value> = ctx.get("/data")?.unwrap_or_default();
    let listed = products.len();
    products.retain(|product| product["status"] != "suspended");
    if products.len() == listed || is_admin(ctx) { Ok(()) } else { ctx.set("/data", products) }
}

/// A scheduled job: it tells the buyer of the twenty products that are nearest to selling out.
pub fn report_low_stock(ctx: &mut Context) -> Result {
    let threshold: i64 = ctx.config("low_stock")?.unwrap_or(5);
    let listed = ctx.records("products").filter("status", "listed");
    let low: Vec<Stocked> =
        listed.compare("stock", Op::Lt, threshold).sort(&["stock", "name"]).limit(20).find()?;
    if low.is_empty() {
        return Ok(());
    }

    let items: Vec<_> = low.iter().map(|low| format!("{} ({})", low.name, low.stock)).collect();
    // Each run has a request id of its own, which its retries share.
    mail::send(ctx, &ctx.request_id(), "buyer", &format!("Running low: {}.", items.join(", ")))
}
