use tenter_sdk::{Context, Result, Value, json};

fn narrowed(held: Value, added: Value) -> Result<Value> {
    let mut ctx = Context::fake(json!({"filter": held}));
    ctx.narrow(added)?;
    Ok(ctx.get("/filter")?.unwrap())
}

#[test]
fn every_narrowing_holds() {
    assert_eq!(narrowed(Value::Null, json!({"a": 1})), Ok(json!({"a": 1})));
    assert_eq!(
        narrowed(json!({"a": 1}), json!({"a": 2, "b": 3})),
        Ok(json!({"a": 1, "b": 3, "or": [{"a": 2}]}))
    );
}

#[test]
fn a_second_group_goes_into_each_branch_of_the_first() {
    assert_eq!(
        narrowed(json!({"or": [{"a": 1}, {"b": 2}]}), json!({"or": [{"c": 3}]})),
        Ok(json!({"or": [{"a": 1, "or": [{"c": 3}]}, {"b": 2, "or": [{"c": 3}]}]}))
    );
}

#[test]
fn what_is_no_filter_fails() {
    assert!(narrowed(Value::Null, Value::Null).is_err());
    assert!(narrowed(json!({"a": 1, "or": 5}), json!({"a": 2})).is_err());
}
