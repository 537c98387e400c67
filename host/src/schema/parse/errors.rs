//! Declared errors, at any of their three levels, and how an app shows its errors.

use std::sync::Arc;

use serde_json::Value;

use super::field::parse_detail;
use crate::error::{Declared, Format, Kind, Style, object};
use crate::schema::declared::DeclaredError;
use crate::schema::keys::resource::DECLARED_ERROR;
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::{Code, Errors, Field, Report, Row, json};

const MAX_TEMPLATE_DEPTH: usize = 32;

pub fn parse_declared(keys: &Keys, key: &str) -> Errors {
    Errors(
        keys.entries(key)
            .iter()
            .filter_map(|(code, node)| {
                Some((code.name().into(), parse_one(code, node, keys.report)?))
            })
            .collect(),
    )
}

fn parse_one(name: &Node, node: &Node, report: &Report) -> Option<DeclaredError> {
    let code = name.name();
    let keys = node.keys(&DECLARED_ERROR, report);
    check_code(name, report);

    let details = parse_details(&keys);
    let class = Declared {
        code: code.into(),
        status: keys.need("status")?.within(400..=599, report)?,
        message: keys
            .text("message")
            .map_or_else(|| code.to_lowercase().replace('_', " "), String::from),
        details: (!details.is_empty()).then(|| describe_details(&details)),
    };
    Some(DeclaredError { class: Arc::new(class), details })
}

fn check_code(name: &Node, report: &Report) {
    let code = name.name();
    let mut taken = Kind::ALL
        .iter()
        // An app may have declared these before the host had them.
        .filter(|kind| !matches!(kind, Kind::PreconditionFailed | Kind::RangeNotSatisfiable))
        .map(|kind| kind.entry())
        .flat_map(|entry| [entry.code, entry.slug, entry.flat])
        .chain(["panic", "type_error"]);

    if !code.starts_with(|c: char| c.is_ascii_uppercase())
        || !code.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
    {
        report.error(
            Code::InvalidDeclaredError,
            &name.at,
            format!("`{code}` is not in capitals, digits and `_`"),
        );
    } else if taken.any(|taken| taken.eq_ignore_ascii_case(code)) {
        report.error(
            Code::InvalidDeclaredError,
            &name.at,
            format!("`{code}` is one of the host's own errors"),
        );
    }
}

fn parse_details(keys: &Keys) -> Vec<Field> {
    let report = keys.report;
    let details: Vec<_> = keys
        .entries("details")
        .iter()
        .map(|(name, node)| parse_detail(name, node, report))
        .collect();
    for field in details.iter().filter(|field| ["code", "message"].contains(&&*field.name)) {
        report.error(
            Code::InvalidDeclaredError,
            &field.at,
            format!("a detail named `{}` would clash in the `simple` format", field.name),
        );
    }
    details
}

/// Their JSON Schema, and an example.
fn describe_details(details: &[Field]) -> (Value, Row) {
    let names: Vec<_> = details
        .iter()
        .map(|f| format!("{}{}", f.name, if f.required || f.default.is_some() { "" } else { "?" }))
        .collect();
    let schema =
        object(names.iter().zip(details).map(|(name, field)| (name.as_str(), field.type_schema())));
    let example = details.iter().map(|field| (field.name.clone(), field.rules.example())).collect();
    (schema, example)
}

fn parse_template(node: &Node, report: &Report) -> Option<Value> {
    // JSON is YAML too, but it may also come as one string.
    let template = match node.shape {
        Shape::Scalar { .. } => json::parse(node.name(), MAX_TEMPLATE_DEPTH).ok(),
        _ => Some(node.json()),
    };
    template
        .filter(|body| body.is_object() || body.is_array())
        .or_else(|| node.expected("a JSON object", report))
}

pub fn parse_style(keys: &Keys) -> Style {
    let bodies = keys.entries("bodies").iter().filter(|(_, body)| !body.is_null());
    let template = |(slug, body): &(Node, Node)| {
        Some((slug.name().to_owned(), parse_template(body, keys.report)?))
    };

    Style {
        format: keys.choice("format", &Format::NAMES).unwrap_or_default(),
        validation_is_400: keys
            .choice("validation_status", &[("422", false), ("400", true)])
            .unwrap_or(false),
        type_base: keys.text("type_base").map(String::from),
        expose_internal: keys.flag("expose_internal"),
        templates: bodies.filter_map(template).collect(),
    }
}
