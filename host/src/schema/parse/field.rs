//! One entry under `schema`.

use serde_json::{Number, Value, json};

use crate::error::FieldError;
use crate::schema::field::{Format, Reference, Rules};
use crate::schema::keys::Section;
use crate::schema::keys::resource::{DETAIL, FIELD, ITEMS, MEMBER, VALUE};
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::value::compare;
use crate::schema::{Code, Field, Kind, OnDelete, Report, decimal};

const FORMATS: [(&str, Format); 3] =
    [("email", Format::Email), ("url", Format::Url), ("uuid", Format::Uuid)];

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

/// The rules of one value that is not stored.
pub fn parse_value(node: &Node, report: &Report) -> Option<Rules> {
    parse_rules(&node.keys(&VALUE, report), Subject::Field, Place::Message)
}

/// Only what is not stored may be an `object`.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Row,
    Message,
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

    field.search = keys.flag("search");
    field.sensitive = keys.flag("sensitive");
    field.transient = keys.flag("transient");
    field.renamed_from = keys.text("renamed_from").map(String::from);
    field.primary = keys.flag("primary");
    field.generated = keys.flag("generated");
    field.required = keys.flag("required");
    field.unique = keys.flag("unique");
    field.ignore_case = keys.flag("ignore_case");
    field.ignore_deleted = keys.flag("ignore_deleted");
    let filled =
        field.primary || field.required || field.generated || keys.get("default").is_some();
    field.nullable = keys.flag("nullable") || !filled;
    if let Some(rules) = parse_rules(&keys, Subject::Field, place) {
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

/// What a set of rules is for. The same fault has another code in an array's `items`.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Field,
    Items,
}

impl Subject {
    fn code(self, for_field: Code, for_items: Code) -> Code {
        match self {
            Subject::Field => for_field,
            Subject::Items => for_items,
        }
    }
}

fn parse_rules(keys: &Keys, subject: Subject, place: Place) -> Option<Rules> {
    let report = keys.report;
    let type_node = keys.need("type")?;
    if place == Place::Message && type_node.name() == "object" {
        keys.idle("min max scale format values items ref", "an object has only `fields`");
        return Some(parse_object(keys.need("fields")?, report));
    }
    if place == Place::Message {
        keys.idle("fields", "this is not an object");
    }
    let kind = parse_kind(type_node, subject, report)?;

    let only_for = |key: &str, applies: fn(Kind) -> bool, code| {
        let node = keys.get(key)?;
        if !applies(kind) {
            let message = format!("`{key}` does not apply to type {}", kind.name());
            return report.refuse(code, &node.at, message);
        }
        Some(node)
    };

    let format_code = subject.code(Code::FormatWithoutString, Code::ItemsFormatWithoutString);
    let ref_code = subject.code(Code::WrongRefType, Code::WrongItemsRefType);
    let exact_bound = |key| decimal::parse(keys.get(key).filter(|_| kind == Kind::Decimal)?.name());

    let rules = Rules {
        kind,
        min: parse_bound(keys, "min", kind),
        max: parse_bound(keys, "max", kind),
        exact_min: exact_bound("min"),
        exact_max: exact_bound("max"),
        reference: only_for("ref", can_be_key, ref_code)
            .and_then(|node| parse_reference(node, subject, report)),
        scale: only_for("scale", |kind| kind == Kind::Decimal, Code::ConflictingSettings)
            .and_then(|node| node.within(0..=decimal::MAX_DIGITS, report)),
        format: only_for("format", |kind| kind == Kind::String, format_code)
            .and_then(|node| node.choice(&FORMATS, report)),
        values: only_for("values", |kind| kind == Kind::Enum, Code::ValuesWithoutEnum)
            .map(|_| keys.texts("values"))
            .unwrap_or_default(),
        items: only_for("items", |kind| kind == Kind::Array, Code::ConflictingSettings)
            .and_then(|node| parse_items(node, place, report))
            .map(Box::new),
        fields: None,
    };

    if let (Some(min), Some(max)) = (&rules.min, &rules.max)
        && compare(min, max).is_gt()
    {
        report.error(
            Code::ConflictingSettings,
            keys.at,
            format!("`min` is {min}, which is above `max`"),
        );
    }

    match kind {
        Kind::Enum if rules.values.is_empty() => report.refuse(
            subject.code(Code::EnumWithoutValues, Code::ItemsWithoutValues),
            &type_node.at,
            "an enum has no `values`",
        ),
        Kind::Array if keys.get("items").is_none() => {
            report.refuse(Code::ArrayWithoutItems, &type_node.at, "an array has no `items`")
        }
        _ => Some(rules),
    }
}

fn can_be_key(kind: Kind) -> bool {
    kind.is_scalar() && kind != Kind::File
}

/// `min` or `max`: of a number's value, or of the length of a string or an array.
fn parse_bound(keys: &Keys, key: &str, kind: Kind) -> Option<Number> {
    match kind {
        Kind::Integer | Kind::Number | Kind::Decimal => keys.get(key)?.number(keys.report),
        Kind::String | Kind::Array => keys.within(key, 0..=u32::MAX).map(Number::from),
        _ => {
            keys.idle(key, &format!("a {} has no size to bound", kind.name()));
            None
        }
    }
}

fn parse_reference(node: &Node, subject: Subject, report: &Report) -> Option<Reference> {
    match node.name().split('.').collect::<Vec<_>>()[..] {
        [resource, field] if !resource.is_empty() && !field.is_empty() => Some(Reference {
            resource: resource.into(),
            field: field.into(),
            at: node.at.clone(),
            on_delete: None,
        }),
        _ => {
            let code = subject.code(Code::MalformedRef, Code::MalformedItemsRef);
            report.refuse(code, &node.at, format!("`{}` is not `resource.field`", node.name()))
        }
    }
}

fn parse_kind(node: &Node, subject: Subject, report: &Report) -> Option<Kind> {
    match node.choice(Kind::NAMES, report)? {
        Kind::Array if subject == Subject::Items => {
            report.refuse(Code::NestedArray, &node.at, "an array's items cannot be arrays")
        }
        Kind::File if subject == Subject::Items => {
            report.refuse(Code::ConflictingSettings, &node.at, "an array's items cannot be files")
        }
        kind => Some(kind),
    }
}

fn parse_items(node: &Node, place: Place, report: &Report) -> Option<Rules> {
    if node.is_map() {
        let known = if place == Place::Message { &VALUE } else { &ITEMS };
        return parse_rules(&node.keys(known, report), Subject::Items, place);
    }
    match parse_kind(node, Subject::Items, report)? {
        Kind::Enum => report.refuse(Code::ItemsWithoutValues, &node.at, "an enum has no `values`"),
        kind => Some(Rules { kind, ..Rules::default() }),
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
