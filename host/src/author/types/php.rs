//! Array shapes, as PHPStan, Psalm and editors read them, and a class for each error.

use super::{ErrorType, Member, Model, NOTICE, Names, quoted, snake};
use crate::schema::Kind;

/// Text that cannot end the comment that it stands in.
fn literal(text: &str) -> String {
    quoted(text).replace("*/", "*\\x2f")
}

fn member(Member { field, optional, shape }: &Member) -> String {
    let rules = field.item_rules();
    let mut kind: String = match rules.kind {
        _ if let Some(shape) = shape => shape.clone(),
        Kind::Integer => "int".into(),
        Kind::Number => "int|float".into(),
        Kind::Boolean => "bool".into(),
        Kind::Json | Kind::Array => "mixed".into(),
        Kind::Enum => rules.values.iter().map(|value| literal(value)).collect::<Vec<_>>().join("|"),
        _ => "string".into(),
    };

    if field.kind() == Kind::Array {
        kind = format!("list<{kind}>");
    }
    if field.nullable && kind != "mixed" {
        kind += "|null";
    }

    let name = &field.name;
    let key = if snake(name) == *name { name.clone() } else { literal(name) };
    format!(" *     {key}{}: {kind},\n", if *optional { "?" } else { "" })
}

pub fn write(model: &Model) -> String {
    let mut text =
        format!("<?php\n\n// {NOTICE}\n\ndeclare(strict_types=1);\n\nnamespace App;\n\n/**\n");
    for shape in &model.shapes {
        let members: String = shape.members.iter().map(member).collect();
        text += &format!(
            " * {}\n * @phpstan-type {} array{{\n{members} * }}\n *\n",
            shape.about, shape.name
        );
    }
    text += " * Import one with: `@phpstan-import-type NAME from \\App\\Types`.\n */\nfinal class Types\n{\n}\n";

    // With the suffix, no name is one of PHP's many reserved words. Class names differ in more than case.
    let mut taken = Names::default();
    for ErrorType { class, name, details } in &model.errors {
        let lower = name.to_lowercase();
        let number = taken.take(lower.clone()).split_off(lower.len());
        let code = &class.code;
        let status = class.status;

        let (import, annotation, parameter, value) = match details {
            Some(details) => (
                format!(" *\n * @phpstan-import-type {details} from Types\n"),
                format!("    /** @param {details} $details */\n"),
                "array $details, ",
                "$details",
            ),
            None => (String::new(), String::new(), "", "null"),
        };
        text += &format!(
            "\n/**\n * A {status}.\n{import} */\nfinal class {name}{number}Error extends \\Tenter\\Declared\n{{\n{annotation}    \
             public function __construct({parameter}string $message = '')\n    {{\n        \
             parent::__construct('{code}', {value}, $message);\n    }}\n}}\n"
        );
    }
    text
}
