//! A `TypedDict` for each shape, and a class for each error.

use super::{ErrorType, Member, Model, NOTICE, quoted};
use crate::schema::Kind;

fn member(Member { field, optional, shape }: &Member) -> String {
    let rules = field.item_rules();
    let mut kind: String = match rules.kind {
        _ if let Some(shape) = shape => shape.clone(),
        Kind::Integer => "int".into(),
        Kind::Number => "float".into(),
        Kind::Boolean => "bool".into(),
        Kind::Json | Kind::Array => "Any".into(),
        Kind::Enum => format!(
            "Literal[{}]",
            rules.values.iter().map(|value| quoted(value)).collect::<Vec<_>>().join(", ")
        ),
        _ => "str".into(),
    };

    if field.kind() == Kind::Array {
        kind = format!("list[{kind}]");
    }
    if field.nullable {
        kind += " | None";
    }
    if *optional {
        kind = format!("NotRequired[{kind}]");
    }
    format!("        {}: {kind},\n", quoted(&field.name))
}

pub fn write(model: &Model) -> String {
    let mut text = format!(
        "# {NOTICE}\n# ruff: noqa\nfrom typing import Any, Literal, NotRequired, TypedDict\n\nfrom tenter_sdk import Declared\n"
    );

    // The call form takes any field's name, as the class form would not take `from` or `x-y`.
    for shape in &model.shapes {
        let members: String = shape.members.iter().map(member).collect();
        text += &format!(
            "\n# {}\n{name} = TypedDict(\n    \"{name}\",\n    {{\n{members}    }},\n)\n",
            shape.about,
            name = shape.name
        );
    }

    for ErrorType { class, name, details } in &model.errors {
        let (parameter, value) = match details {
            Some(details) => (format!("details: {details}, "), "details"),
            None => (String::new(), "None"),
        };
        let code = quoted(&class.code);
        let status = class.status;
        text += &format!(
            "\n\nclass {name}(Declared):\n    \"\"\"A {status}.\"\"\"\n\n    def __init__(self, {parameter}*, message: str = \"\") -> None:\n        \
             super().__init__({code}, {value}, message=message)\n"
        );
    }
    text
}
