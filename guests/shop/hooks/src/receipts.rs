use serde::Deserialize;
use tenter_sdk::{Context, Error, Result, json};

use crate::mail;

#[derive(Deserialize)]
struct Order {
    id: String,
    created_by: String,
    quantity: i64,
    total_cents: i64,
}

/// A job: it calls out first, and writes last. The write happens once; the call may be repeated.
pub fn send_receipt(ctx: &mut Context) -> Result {
    let order: Order = ctx.get("/input")?.ok_or_else(|| Error::internal("the job has no order"))?;
    let text = format!(
        "Thank you for your order of {}. You paid {}.{:02}.",
        order.quantity,
        order.total_cents / 100,
        order.total_cents % 100
    );

    mail::send(ctx, &order.id, &order.created_by, &text)?;
    ctx.records("receipts").create(json!({"order_id": order.id, "text": text})).map(drop)
}
