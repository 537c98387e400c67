//! Filters applied to one row in memory, as a watch needs. `store/conditions.rs` has the same rules in SQL.

use std::cmp::Ordering;

use serde_json::Value;

use super::value::compare;
use super::{Condition, Filter, Kind, Op, Resource, Row, casing, decimal, parse_timestamp};

/// Whether `row` meets all of `conditions`. One that goes through a relation must have been answered
/// already, and counts as unmet.
pub fn matches(resource: &Resource, conditions: &[Condition], row: &Row) -> bool {
    conditions.iter().all(|condition| match condition {
        Condition::Field(filter) => resource.column(&filter.field).is_some_and(|field| {
            holds(filter, field.item_rules().kind, row.get(&field.name).unwrap_or(&Value::Null))
        }),
        Condition::Any(branches) => branches.iter().any(|branch| matches(resource, branch, row)),
        Condition::Related(_) => false,
    })
}

fn order(kind: Kind, a: &Value, b: &Value) -> Option<Ordering> {
    match (kind, a, b) {
        (Kind::Decimal, _, _) => Some(decimal::of(a)?.cmp(&decimal::of(b)?)),
        (Kind::Timestamp, Value::String(a), Value::String(b)) => {
            Some(parse_timestamp(a)?.cmp(&parse_timestamp(b)?))
        }
        (_, Value::String(a), Value::String(b)) => Some(a.cmp(b)),
        (_, Value::Number(a), Value::Number(b)) => Some(compare(a, b)),
        (_, Value::Bool(a), Value::Bool(b)) => Some(a.cmp(b)),
        _ => None,
    }
}

fn as_list(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

fn holds(
    Filter { op, value: wanted, ignores_case, .. }: &Filter,
    kind: Kind,
    value: &Value,
) -> bool {
    let folded =
        |a: &Value, b: &Value| Some((casing::fold(a.as_str()?), casing::fold(b.as_str()?)));
    let is_same = |a: &Value, b: &Value| match ignores_case {
        true => folded(a, b).is_some_and(|(a, b)| a == b),
        false => order(kind, a, b).is_some_and(Ordering::is_eq),
    };
    let is_equal = || match wanted {
        Value::Null => value.is_null(),
        _ => as_list(value).iter().any(|item| as_list(wanted).iter().any(|one| is_same(item, one))),
    };
    let is_ordered = |test: fn(Ordering) -> bool| order(kind, value, wanted).is_some_and(test);

    match op {
        Op::Eq | Op::In => is_equal(),
        Op::Ne | Op::NotIn => !is_equal(),
        Op::Null => *wanted == value.is_null(),
        Op::Gt => is_ordered(Ordering::is_gt),
        Op::Gte => is_ordered(Ordering::is_ge),
        Op::Lt => is_ordered(Ordering::is_lt),
        Op::Lte => is_ordered(Ordering::is_le),
        Op::Contains => folded(value, wanted).is_some_and(|(text, part)| text.contains(&part)),
        Op::StartsWith => folded(value, wanted).is_some_and(|(text, part)| text.starts_with(&part)),
        Op::EndsWith => folded(value, wanted).is_some_and(|(text, part)| text.ends_with(&part)),
    }
}
