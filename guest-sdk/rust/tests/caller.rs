use tenter_sdk::{Context, Result, User, Value, json};

#[test]
fn roles_and_claims_are_on_the_context() -> Result {
    let claims: Value = json!({"https://example.com/plan": "pro", "n": i64::MAX});
    let ctx: Context = Context::fake(
        json!({"user": {"id": "u", "role": "a", "roles": ["a", "b"], "claims": claims}}),
    );

    assert_eq!(ctx.user(), Some(User { id: "u".into(), role: "a".into(), tenant_id: None }));
    assert_eq!(ctx.roles(), ["a", "b"]);
    assert_eq!(ctx.claims(), claims);
    assert_eq!(ctx.claim::<String>("https://example.com/plan")?.as_deref(), Some("pro"));
    assert_eq!(ctx.claim::<String>("absent")?, None);
    Ok(())
}

#[test]
fn a_lone_role_stands_for_the_roles() {
    let ctx: Context = Context::fake(json!({"user": {"id": "u", "role": "a"}}));

    assert_eq!(ctx.roles(), ["a"]);
    assert_eq!(ctx.claims(), json!({}));
}

#[test]
fn a_user_may_have_no_role() {
    for user in [
        json!({"id": "u", "role": null, "roles": []}),
        json!({"id": "u", "role": null, "roles": null, "claims": null}),
        json!({"id": "u", "role": ""}),
        json!({"id": "u"}),
    ] {
        let ctx: Context = Context::fake(json!({"user": user}));

        assert_eq!(ctx.user(), Some(User { id: "u".into(), role: "".into(), tenant_id: None }));
        assert!(ctx.roles().is_empty());
        assert_eq!(ctx.claims(), json!({}));
    }
}

#[test]
fn an_anonymous_caller_has_no_roles_or_claims() {
    let ctx: Context = Context::fake(json!({"user": null}));

    assert!(ctx.roles().is_empty());
    assert_eq!(ctx.claims(), json!({}));
}
