//! Interfaces, which also type `ctx.records` by name, and a class for each error.

use serde_json::Number;

use super::{ErrorType, Member, Model, NOTICE, Record, quoted};
use crate::schema::{Kind, Rules};

/// An integer is a bigint only beyond 2^53, which one with these bounds never is.
fn is_safe_integer(rules: &Rules) -> bool {
    let is_safe = |bound: Option<&Number>| {
        bound.and_then(Number::as_f64).is_some_and(|bound| bound.abs() < 9e15)
    };
    is_safe(rules.min.as_ref()) && is_safe(rules.max.as_ref())
}

fn member(Member { field, optional, shape }: &Member) -> String {
    let rules = field.item_rules();
    let one = match rules.kind {
        _ if let Some(shape) = shape => shape.clone(),
        Kind::Integer if is_safe_integer(rules) => "number".into(),
        Kind::Integer => "number | bigint".into(),
        Kind::Number => "number".into(),
        Kind::Boolean => "boolean".into(),
        Kind::Json | Kind::Array => "unknown".into(),
        Kind::Enum => {
            rules.values.iter().map(|value| quoted(value)).collect::<Vec<_>>().join(" | ")
        }
        _ => "string".into(),
    };

    let whole = if field.kind() == Kind::Array { format!("Array<{one}>") } else { one };
    format!(
        "  {}{}: {whole}{};\n",
        key(&field.name),
        if *optional { "?" } else { "" },
        if field.nullable { " | null" } else { "" }
    )
}

fn key(name: &str) -> String {
    if super::snake(name) == name { name.into() } else { quoted(name) }
}

pub fn write(model: &Model) -> String {
    let mut text = format!(
        "// {NOTICE}\nimport {}\"tenter-sdk\";\n",
        if model.errors.is_empty() { "" } else { "{ DeclaredError } from " }
    );
    for shape in &model.shapes {
        let members: String = shape.members.iter().map(member).collect();
        text +=
            &format!("\n/** {} */\nexport interface {} {{\n{members}}}\n", shape.about, shape.name);
    }

    let entry = |record: &Record| format!("    {}: {};\n", key(&record.resource.name), record.row);
    let resources: String = model.records.iter().map(entry).collect();
    text += &format!(
        "\ndeclare module \"tenter-sdk\" {{\n  interface Resources {{\n{resources}  }}\n}}\n"
    );

    for ErrorType { class, name, details } in &model.errors {
        let (parameter, value) = match details {
            Some(details) => (format!("details: {details}, "), "details"),
            None => (String::new(), "null"),
        };
        let code = quoted(&class.code);
        let status = class.status;
        text += &format!(
            "\n/** A {status}. */\nexport class {name} extends DeclaredError {{\n  constructor({parameter}options?: ErrorOptions & {{ message?: string }}) {{\n    \
             super({code}, {value}, options);\n  }}\n}}\n"
        );
    }
    text
}
