//! One entry under `schema`: its flags and its default. `rules.rs` reads its type.

use serde_json::{Value, json};

use super::rules::{Place, can_be_key, parse_field_rules};
use crate::error::FieldError;
use crate::schema::keys::Section;
use crate::schema::keys::resource::{DETAIL, FIELD, MEMBER};
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::{Code, Field, Kind, OnDelete, Report, Rules, decimal};

pub fn parse_field(name: &Node, node: &Node, report: &Report) -> Field {
    parse(name, node, &FIELD, Place::Row, report)
}

/// A member of a declared error's `details`, which is never stored.
pub fn parse_detail(name: &Node, node: &Node, report: &Report) -> Field {
    parse(name, node, &DETAIL, Place::Row, report)
}

/// A map of field rules, as an endpoint's `input`, `query` or `output` is.
pub fn parse_object(node: &Node, report: &Report) -> Rules {
    let member = |(name, node): &(Node, Node)| {
        let field = parse(name, node, &MEMBER, Place::Message, report);
        if field.kind() == Kind::File || field.reference().is_some() {
            let message =
                format!("`{}` is not stored, so it cannot be a file or a `ref`", field.name);
            report.error(Code::ConflictingSettings, &field.at, message);
        }
        field
    };
    Rules::object(node.entries(report).iter().map(member).collect())
}

fn parse(name: &Node, node: &Node, known: &Section, place: Place, report: &Report) -> Field {
    super::check_name(name, report);
    let mut field = Field::plain(name.name(), Kind::String, &name.at);
    if !node.is_map() {
        return node.expected("a map such as `{ type: string }`", report).unwrap_or(field);
    }

    let keys = node.keys(known, report);
    if let Some(column) = super::stored_name(&keys, "column") {
        field.column = column.into();
    }
    field.renamed_from = keys.text("renamed_from").map(String::from);
    parse_flags(&keys, &mut field);

    if let Some(rules) = parse_field_rules(&keys, place) {
        field.rules = rules;
        field.default = keys.get("default").and_then(|node| parse_default(&field, node, report));
        if field.generated && field.default.is_none() && !field.nullable && !field.has_generator() {
            field.default = Some(empty(&field.rules));
        }
        parse_on_delete(&keys, &mut field);
        check_flags(&field, report);
    }
    field
}

fn parse_flags(keys: &Keys, field: &mut Field) {
    field.search = keys.flag("search");
    field.sensitive = keys.flag("sensitive");
    field.transient = keys.flag("transient");
    field.primary = keys.flag("primary");
    field.generated = keys.flag("generated");
    field.required = keys.flag("required");
    field.unique = keys.flag("unique");
    field.ignore_case = keys.flag("ignore_case");
    field.ignore_deleted = keys.flag("ignore_deleted");

    let filled =
        field.primary || field.required || field.generated || keys.get("default").is_some();
    field.nullable = keys.flag("nullable") || !filled;
}

fn parse_on_delete(keys: &Keys, field: &mut Field) {
    let Some(node) = keys.get("on_delete") else { return };
    let on_delete = node.choice(&OnDelete::NAMES, keys.report);

    let reason = match &mut field.rules.reference {
        None => "has no `ref` of its own, so it takes no `on_delete`",
        Some(_) if on_delete == Some(OnDelete::SetNull) && !field.nullable => {
            "cannot be null, so `on_delete` cannot be `set_null`"
        }
        Some(reference) => return reference.on_delete = on_delete,
    };
    keys.report.error(Code::ConflictingSettings, &node.at, format!("`{}` {reason}", field.name));
}

/// What a field that is left to the server holds until a hook sets it.
fn empty(rules: &Rules) -> Value {
    match rules.kind {
        Kind::Integer => json!(0),
        Kind::Number => json!(0.0),
        Kind::Decimal => decimal::format(&0.into(), rules.scale).into(),
        Kind::Boolean => json!(false),
        Kind::Json => json!({}),
        Kind::Array => json!([]),
        _ => json!(rules.values.first().map_or("", String::as_str)),
    }
}

fn check_flags(field: &Field, report: &Report) {
    let name = &field.name;
    let kind = field.kind();
    let refuse = |reason: &str| {
        report.error(Code::ConflictingSettings, &field.at, format!("`{name}` {reason}"))
    };

    if field.primary && !field.generated && !field.required {
        report.error(
            Code::UnfilledPrimaryKey,
            &field.at,
            format!("the primary key `{name}` is neither generated nor required"),
        );
    } else if field.primary && field.nullable {
        refuse("is the primary key, so it cannot be nullable");
    }

    if field.primary && !can_be_key(kind) {
        refuse(&format!("is of type {}, which cannot be a key", kind.name()));
    }
    if field.primary && field.sensitive {
        refuse("is the primary key, which paths and cursors show, so it cannot be sensitive");
    }
    if field.transient
        && (field.primary
            || field.generated
            || field.unique
            || field.search
            || field.reference().is_some())
    {
        refuse("is transient, so it cannot be primary, generated, unique, searched or a `ref`");
    }

    if field.ignore_case && (kind != Kind::String || field.transient) {
        refuse("is not a stored string, so it takes no `ignore_case`");
    }
    if field.ignore_deleted && (!field.unique || field.primary) {
        refuse("must be `unique`, and not a key, to take `ignore_deleted`");
    }

    if field.generated && kind == Kind::File && !field.nullable {
        refuse("is a file, which cannot be generated");
    }
}

fn parse_default(field: &Field, node: &Node, report: &Report) -> Option<Value> {
    let mut value = as_typed(&field.rules, node);
    let mut errors = Vec::new();
    field.check(&mut value, &mut errors);
    if !errors.is_empty() {
        report.error(
            Code::WrongValue,
            &node.at,
            format!("the default of {}", FieldError::summary(&errors)),
        );
    }
    Some(value)
}

/// Text stays as it was typed where the field holds text: `default: 1.10` is not 1.1.
pub fn as_typed(rules: &Rules, node: &Node) -> Value {
    match (&node.shape, &rules.items) {
        _ if node.is_null() => Value::Null,
        (Shape::Scalar { text, .. }, _)
            if matches!(rules.kind, Kind::String | Kind::Enum | Kind::Decimal) =>
        {
            text.as_str().into()
        }
        (Shape::List(nodes), Some(items)) => {
            nodes.iter().map(|node| as_typed(items, node)).collect()
        }
        _ => node.json(),
    }
}
