use tenter_sdk::http::Request;
use tenter_sdk::{Context, Error, Result, json, log};

/// A job's call may be repeated after a crash, so it carries a key by which the mail service can tell.
pub fn send(ctx: &Context, key: &str, user: &str, text: &str) -> Result {
    let Some(origin) = ctx.config::<String>("mail_origin")?.filter(|origin| !origin.is_empty())
    else {
        log::info(text);
        return Ok(());
    };

    let mail = Request::post(format!("{origin}/send")).header("idempotency-key", key);
    let status = ctx.send(mail.json(json!({"user": user, "text": text}))?)?.status;
    if status >= 300 {
        return Err(Error::internal(format!("the mail service answered {status}")));
    }
    Ok(())
}
