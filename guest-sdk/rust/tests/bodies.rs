use tenter_sdk::{Context, Result, Value, json};

#[test]
fn bytes_of_every_length_go_out_and_come_back() -> Result {
    let all: Vec<u8> = (0..=255).rev().collect();
    for length in [0, 1, 2, 3, 4, 256] {
        let mut sender = Context::fake(json!({}));
        sender.respond_bytes("image/png", &all[..length])?;

        let body = sender.get::<Value>("/response")?;
        assert_eq!(Context::fake(json!({"body": body})).body_bytes().unwrap(), all[..length]);
    }
    Ok(())
}

#[test]
fn a_body_is_read_as_text_or_bytes() {
    let binary = Context::fake(json!({"body": {"text": null, "base64": "+/8="}}));
    assert_eq!((binary.body_text(), binary.body_bytes()), (None, Some(vec![251, 255])));

    let text = Context::fake(json!({"body": {"text": "a b"}}));
    assert_eq!((text.body_text(), text.body_bytes()), (Some("a b".into()), Some("a b".into())));
    assert_eq!(Context::fake(json!({})).body_bytes(), None);
}

#[test]
fn text_and_redirects_are_sent() -> Result {
    let mut ctx = Context::fake(json!({}));
    ctx.respond_text("text/csv", "a,b")?;
    ctx.redirect(303, "/next")?;

    let sent = json!({
        "response": {"content_type": "text/csv", "text": "a,b"},
        "response_headers": {"location": "/next"},
        "status": 303,
    });
    assert_eq!(ctx.get("")?, Some(sent));
    Ok(())
}

#[test]
fn a_declared_parameter_is_typed_and_also_text() {
    let ctx = Context::fake(json!({"query": {"page": 2, "tag": "a", "none": null}}));

    assert_eq!(ctx.query_value("page"), Ok(Some(2)));
    assert_eq!(ctx.query_param("page").as_deref(), Some("2"));
    assert_eq!(ctx.query_param("tag").as_deref(), Some("a"));
    assert_eq!(ctx.query_param("none"), None);
}
