//! A `TypedDict` for each shape, and a class for each error.

use super::{Member, Model, NOTICE, items, quoted};
use crate::schema::Kind;

fn member(Member { field, optional, shape }: &Member) -> String {
    let rules = items(&field.rules);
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

    for (error, name, details) in &model.errors {
        let (parameter, value) = details.as_ref().map_or((String::new(), "None"), |details| {
            (format!("details: {details}, "), "details")
        });
        let code = quoted(&error.class.code);
        let status = error.class.status;
        text += &format!(
            "\n\nclass {name}(Declared):\n    \"\"\"A {status}.\"\"\"\n\n    def __init__(self, {parameter}*, message: str = \"\") -> None:\n        \
             super().__init__({code}, {value}, message=message)\n"
        );
    }
    text
}
