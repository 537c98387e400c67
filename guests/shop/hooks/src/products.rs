use tenter_sdk::{Context, Error, Result, Value};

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
