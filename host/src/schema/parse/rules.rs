//! A value's `type`, and the keys that go with it: bounds, format, values, items and `ref`.

use serde_json::Number;

use super::field::parse_object;
use crate::schema::field::{Format, Reference};
use crate::schema::keys::resource::{ITEMS, VALUE};
use crate::schema::node::{Keys, Node};
use crate::schema::value::compare;
use crate::schema::{Code, Kind, Report, Rules, decimal};

const FORMATS: [(&str, Format); 3] =
    [("email", Format::Email), ("url", Format::Url), ("uuid", Format::Uuid)];

/// Only what is not stored may be an `object`.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Row,
    Message,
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

/// The rules of one value that is not stored.
pub fn parse_value(node: &Node, report: &Report) -> Option<Rules> {
    parse_field_rules(&node.keys(&VALUE, report), Place::Message)
}

pub fn parse_field_rules(keys: &Keys, place: Place) -> Option<Rules> {
    parse_rules(keys, Subject::Field, place)
}

fn parse_rules(keys: &Keys, subject: Subject, place: Place) -> Option<Rules> {
    let report = keys.report;
    let type_node = keys.need("type")?;
    if place == Place::Message && type_node.name() == "object" {
        keys.warn_unused("min max scale format values items ref", "an object has only `fields`");
        return Some(parse_object(keys.need("fields")?, report));
    }
    if place == Place::Message {
        keys.warn_unused("fields", "this is not an object");
    }

    let kind = parse_kind(type_node, subject, report)?;
    let rules = parse_constraints(keys, kind, subject, place);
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

/// The keys beside `type`. One that does not apply to `kind` is reported.
fn parse_constraints(keys: &Keys, kind: Kind, subject: Subject, place: Place) -> Rules {
    let report = keys.report;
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

    Rules {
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
    }
}

pub fn can_be_key(kind: Kind) -> bool {
    kind.is_scalar() && kind != Kind::File
}

/// `min` or `max`: of a number's value, or of the length of a string or an array.
fn parse_bound(keys: &Keys, key: &str, kind: Kind) -> Option<Number> {
    match kind {
        Kind::Integer | Kind::Number | Kind::Decimal => keys.get(key)?.number(keys.report),
        Kind::String | Kind::Array => keys.within(key, 0..=u32::MAX).map(Number::from),
        _ => {
            keys.warn_unused(key, &format!("a {} has no size to bound", kind.name()));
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
