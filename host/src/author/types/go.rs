//! Structs for `encoding/json`, a constant for each field's name, and a function for each error.

use super::{Member, Model, NOTICE, Names, items, pascal, quoted};
use crate::schema::Kind;

fn kind(Member { field, optional, shape }: &Member) -> String {
    let one = match items(&field.rules).kind {
        _ if let Some(shape) = shape => shape.as_str(),
        Kind::Integer => "int64",
        Kind::Number => "float64",
        Kind::Boolean => "bool",
        Kind::Json | Kind::Array => "any",
        _ => "string",
    };
    match field.kind() {
        Kind::Array => format!("[]{one}"),
        Kind::Json if shape.is_none() => one.into(),
        _ => format!("{}{one}", if *optional || field.nullable { "*" } else { "" }),
    }
}

fn exported(name: &str) -> String {
    let name = pascal(name);
    name.strip_suffix("Id").map_or(name.clone(), |stem| format!("{stem}ID"))
}

/// Lines of cells, aligned as gofmt has them.
fn aligned(rows: &[[String; 3]]) -> String {
    let [first, second] =
        [0, 1].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    rows.iter().map(|[a, b, c]| format!("\t{a:first$} {b:second$} {c}\n")).collect()
}

pub fn write(model: &Model) -> String {
    let mut text = format!(
        "// {NOTICE}\n\npackage main\n{}",
        if model.errors.is_empty() { "" } else { "\nimport \"tenter\"\n" }
    );
    let mut taken = Names(
        model
            .shapes
            .iter()
            .map(|shape| shape.name.clone())
            .chain(model.errors.iter().map(|(_, name, _)| name.clone()))
            .collect(),
    );

    for shape in &model.shapes {
        let mut names = Names::without("");
        let member = |member: &Member| {
            let name = &member.field.name;
            let omit = if member.optional { ",omitzero" } else { "" };
            [names.take(exported(name)), kind(member), format!("`json:\"{name}{omit}\"`")]
        };
        let members = aligned(&shape.members.iter().map(member).collect::<Vec<_>>());
        text += &format!(
            "\n// {name}: {}\ntype {name} struct {{\n{members}}}\n",
            shape.about,
            name = shape.name
        );
    }

    // Each record is followed by its input, which has every field.
    for ((resource, name), shapes) in model.resources.iter().zip(model.shapes.chunks(2)) {
        let constant = |Member { field, .. }: &Member| {
            [
                taken.take(format!("{name}{}", exported(&field.name))),
                "=".into(),
                quoted(&field.name),
            ]
        };
        let constants = aligned(&shapes[1].members.iter().map(constant).collect::<Vec<_>>());
        text += &format!(
            "\n// The fields of `{resource}`, for Input, SetInput and filters.\nconst (\n{constants})\n"
        );
    }

    for (error, name, details) in &model.errors {
        let (parameter, value) = details
            .as_ref()
            .map_or((String::new(), "nil"), |details| (format!("details {details}"), "details"));
        let code = quoted(&error.class.code);
        let status = error.class.status;
        text += &format!(
            "\n// {name} is a {status}.\nfunc {name}({parameter}) *tenter.Error {{\n\treturn tenter.Declared({code}, {value})\n}}\n"
        );
    }
    text
}
