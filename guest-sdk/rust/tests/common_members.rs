use tenter_sdk::http::{Request, Response};
use tenter_sdk::{Context, Error, FieldError, Result, json};

#[test]
fn the_route_and_the_phase_are_facts() {
    let ctx: Context = Context::fake(json!({"phase": "after", "method": "GET", "path": "/v1"}));

    assert_eq!([ctx.phase(), ctx.method(), ctx.path()], ["after", "GET", "/v1"]);
}

#[test]
fn a_subscriber_has_its_event() {
    let ctx: Context = Context::fake(json!({"job": {"event": "orders.created"}}));

    assert_eq!(ctx.job_event().as_deref(), Some("orders.created"));
    assert_eq!(Context::fake(json!({"job": null})).job_event(), None);
}

#[test]
fn one_role_is_looked_for() {
    let ctx: Context = Context::fake(json!({"user": {"id": "u", "roles": ["a", "b"]}}));

    assert!(ctx.has_role("b"));
    assert!(!ctx.has_role("c"));
}

#[test]
fn a_fake_answer_has_its_status_and_headers() -> Result {
    let ctx: Context = Context::fake(json!({}))
        .answering("send https://example.com", Ok(json!({"status": 299, "headers": {"A": "b"}})));

    let response: Response = ctx.send(Request::get("https://example.com"))?;

    assert_eq!(response.header("a"), Some("b"));
    assert!(response.ok());
    assert!(!Response { status: 300, ..response }.ok());
    Ok(())
}

#[test]
fn validation_and_rate_limits_have_constructors() {
    assert_eq!(Error::validation([FieldError::new("a", "b", "c")]), Error::field("a", "b", "c"));
    assert_eq!(Error::rate_limited(Some(3)), Error::RateLimited(Some(3)));
}
