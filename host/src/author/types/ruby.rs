//! A class for each error. The shapes are in RBS, which is a file of its own.

use super::{ErrorType, Member, Model, NOTICE, quoted};
use crate::schema::Kind;

fn member(Member { field, optional, shape }: &Member) -> String {
    let rules = field.item_rules();
    let mut kind: String = match rules.kind {
        _ if let Some(shape) = shape => alias(shape),
        Kind::Integer => "::Integer".into(),
        Kind::Number => "::Numeric".into(),
        Kind::Boolean => "bool".into(),
        Kind::Json | Kind::Array => "untyped".into(),
        Kind::Enum => {
            let values: Vec<_> = rules.values.iter().map(|value| quoted(value)).collect();
            format!("({})", values.join(" | "))
        }
        _ => "::String".into(),
    };

    if field.kind() == Kind::Array {
        kind = format!("::Array[{kind}]");
    }
    // RBS before version 3.5 has no optional keys, and a key that is absent reads as nil.
    if field.nullable || *optional {
        kind += "?";
    }
    format!("    {} => {kind}", quoted(&field.name))
}

/// RBS wants the name of a type in lower case.
fn alias(shape: &str) -> String {
    let mut alias = String::new();
    for letter in shape.chars() {
        if letter.is_ascii_uppercase() && !alias.is_empty() {
            alias.push('_');
        }
        alias.push(letter.to_ascii_lowercase());
    }
    alias + "_shape"
}

pub fn write(model: &Model) -> String {
    let mut text = format!("# frozen_string_literal: true\n\n# {NOTICE}\nmodule App\n");
    for (index, ErrorType { class, name, details }) in model.errors.iter().enumerate() {
        let (parameter, value) =
            if details.is_some() { ("details, ", "details") } else { ("", "nil") };
        let code = quoted(&class.code);
        text += &format!(
            "{}  # A {}.\n  class {name} < ::Tenter::Declared\n    def initialize({parameter}message = nil)\n      \
             super({code}, {value}, message: message)\n    end\n  end\n",
            if index == 0 { "" } else { "\n" },
            class.status
        );
    }
    text + "end\n"
}

pub fn write_signatures(model: &Model) -> String {
    let mut parts = Vec::new();
    for shape in &model.shapes {
        let members: Vec<_> = shape.members.iter().map(member).collect();
        let name = alias(&shape.name);
        parts.push(format!(
            "  # {}\n  type {name} = {{\n{}\n  }}\n",
            shape.about,
            members.join(",\n")
        ));
    }

    for ErrorType { name, details, .. } in &model.errors {
        let parameter = details.as_ref().map(|details| format!("{} details, ", alias(details)));
        parts.push(format!(
            "  class {name} < ::Tenter::Declared\n    def initialize: ({}?::String? message) -> void\n  end\n",
            parameter.unwrap_or_default()
        ));
    }
    format!("# {NOTICE}\nmodule App\n{}end\n", parts.join("\n"))
}
