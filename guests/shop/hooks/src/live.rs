use tenter_sdk::{Context, Result};

/// Serves `GET /live`, a page that shows orders as they come.
pub fn live_page(ctx: &mut Context) -> Result {
    ctx.respond_text("text/html; charset=utf-8", include_str!("live.html"))
}
