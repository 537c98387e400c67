//! Structs for `encoding/json`, a constant for each field's name, and a function for each error.

use super::model::declared_fields;
use super::{ErrorType, Member, Model, NOTICE, Names, Record, pascal, quoted};
use crate::schema::{Field, Kind};

fn kind(Member { field, optional, shape }: &Member) -> String {
    let one = match field.item_rules().kind {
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
    let import = if model.errors.is_empty() { "" } else { "\nimport \"tenter\"\n" };
    let mut text = format!("// {NOTICE}\n\npackage main\n{import}");

    for shape in &model.shapes {
        let mut names = Names::default();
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

    let mut taken = Names::default();
    taken.reserve(model.shapes.iter().map(|shape| &shape.name));
    taken.reserve(model.errors.iter().map(|error| &error.name));
    for Record { resource, row, .. } in &model.records {
        let constant = |field: &Field| {
            [taken.take(format!("{row}{}", exported(&field.name))), "=".into(), quoted(&field.name)]
        };
        let constants = aligned(&declared_fields(resource).map(constant).collect::<Vec<_>>());
        let resource = &resource.name;
        text += &format!(
            "\n// The fields of `{resource}`, for Input, SetInput and filters.\nconst (\n{constants})\n"
        );
    }

    for ErrorType { class, name, details } in &model.errors {
        let (parameter, value) = match details {
            Some(details) => (format!("details {details}"), "details"),
            None => (String::new(), "nil"),
        };
        let code = quoted(&class.code);
        let status = class.status;
        text += &format!(
            "\n// {name} is a {status}.\nfunc {name}({parameter}) *tenter.Error {{\n\treturn tenter.Declared({code}, {value})\n}}\n"
        );
    }
    text
}
