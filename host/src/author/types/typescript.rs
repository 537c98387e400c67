//! Interfaces, which also type `ctx.records` by name, and a class for each error.

use super::{Member, Model, NOTICE, items, quoted};
use crate::schema::Kind;

fn member(Member { field, optional, shape }: &Member) -> String {
    let rules = items(&field.rules);
    let one = match rules.kind {
        _ if let Some(shape) = shape => shape.clone(),
        // An integer is a bigint only beyond 2^53, which a bounded one never is.
        Kind::Integer
            if [&rules.min, &rules.max].iter().all(|bound| {
                bound.as_ref().and_then(|n| n.as_f64()).is_some_and(|n| n.abs() < 9e15)
            }) =>
        {
            "number".into()
        }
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

    let resources: String = model
        .resources
        .iter()
        .map(|(resource, name)| format!("    {}: {name};\n", key(resource)))
        .collect();
    text += &format!(
        "\ndeclare module \"tenter-sdk\" {{\n  interface Resources {{\n{resources}  }}\n}}\n"
    );

    for (error, name, details) in &model.errors {
        let (parameter, value) = details.as_ref().map_or((String::new(), "null"), |details| {
            (format!("details: {details}, "), "details")
        });
        let code = quoted(&error.class.code);
        let status = error.class.status;
        text += &format!(
            "\n/** A {status}. */\nexport class {name} extends DeclaredError {{\n  constructor({parameter}options?: ErrorOptions & {{ message?: string }}) {{\n    \
             super({code}, {value}, options);\n  }}\n}}\n"
        );
    }
    text
}
