use tenter_sdk::{Context, Result, Value, json};

#[test]
fn a_composite_key_is_a_json_array() -> Result {
    let ctx = Context::fake(json!({}))
        .answering("get a", Ok(json!({})))
        .answering("update a", Ok(json!({})))
        .answering("delete a", Ok(Value::Null));
    let key = json!([i64::MAX, "A\"1"]);
    let text = r#"[9223372036854775807,"A\"1"]"#;

    ctx.records("a").get::<Value>(&key)?;
    ctx.records("a").update(&key, json!({}))?;
    ctx.records("a").delete(key)?;

    let sent: Vec<Value> = ctx.calls().into_iter().map(|(_, arguments)| arguments).collect();
    assert_eq!(sent, [json!(text), json!([text, {}]), json!(text)]);
    Ok(())
}

#[test]
fn a_decimal_keeps_its_digits() -> Result {
    let body = json!({"price": "12345678901234567890.10"});
    let ctx = Context::fake(json!({"input": body})).answering("create a", Ok(body.clone()));

    let price: Option<String> = ctx.input("price")?;
    let row = ctx.records("a").create(json!({"price": price}))?;

    assert_eq!(ctx.calls()[0].1, body);
    assert_eq!(row, body);
    Ok(())
}

#[test]
fn a_query_has_text_tests_alternatives_and_relations() -> Result {
    let ctx = Context::fake(json!({})).answering("find posts", Ok(json!([])));

    let posts = ctx.records("posts").contains("title", "50%").is_null("author.name", false);
    let posts = posts.any_of(json!([{"n": 1}, {"n": 2}])).include(&["comments.author"]);
    posts.include_count(&["tags"]).find::<Value>()?;

    let filter = json!({"title": {"contains": "50%"}, "author.name": {"null": false}, "or": [{"n": 1}, {"n": 2}]});
    let query = json!({"filter": filter, "include": ["comments.author"], "count": ["tags"]});
    assert_eq!(ctx.calls()[0].1, query);
    Ok(())
}
