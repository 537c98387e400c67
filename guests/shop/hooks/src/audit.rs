use tenter_sdk::{Context, Result, json};

/// Notes who did what. The host fills in `created_by`.
pub fn audit(ctx: &mut Context) -> Result {
    let entry = json!({
        "action": format!("{}.{}", ctx.resource(), ctx.action()),
        "record_id": ctx.data::<String>("id")?,
        "request_id": ctx.request_id(),
    });
    ctx.records("audit_logs").create(entry).map(drop)
}
