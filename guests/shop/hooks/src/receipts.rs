use serde::Deserialize;
use tenter_sdk::http::Request;
use tenter_sdk::{Context, Error, Result, json, log};

#[derive(Deserialize)]
struct Order {
    id: String,
    created_by: String,
    quantity: i64,
    total_cents: i64,
}

/// A job: it calls out first, and writes last. The write happens once; the call may be repeated
/// after a crash, so it carries a key by which the mail service can tell.
pub fn send_receipt(ctx: &mut Context) -> Result {
    let order: Order = ctx.get("/input")?.ok_or_else(|| Error::internal("the job has no order"))?;
    let text = format!(
        "Thank you for your order of {}. You paid {}.{:02}.",
        order.quantity,
        order.total_cents / 100,
        order.total_cents % 100
    );
    match ctx.config::<String>("mail_origin")?.filter(|origin| !origin.is_empty()) {
        None => log::info(&text),
        Some(origin) => {
            let mail = Request::post(format!("{origin}/send")).header("idempotency-key", &order.id);
            let status =
                ctx.send(mail.json(json!({"user": order.created_by, "text": text}))?)?.status;
            if status >= 300 {
                return Err(Error::internal(format!("the mail service answered {status}")));
            }
        }
    }
    ctx.records("receipts").create(json!({"order_id": order.id, "text": text})).map(drop)
}
