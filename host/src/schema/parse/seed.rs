//! A file of rows for a table that is empty.

use serde_json::Value;

use super::field::as_typed;
use crate::error::FieldError;
use crate::schema::node::{Node, Shape};
use crate::schema::{At, Code, Report, Resource, Row, json, text, yaml};

/// The rows of a file in JSON or YAML, checked against the schema.
pub fn parse_seed(file: &str, bytes: &[u8], resource: &Resource, report: &Report) -> Vec<Row> {
    let rows = match file.to_lowercase().ends_with(".json") {
        true => from_json(file, bytes, resource, report),
        false => from_yaml(file, bytes, resource, report),
    };

    let mut checked = Vec::new();
    let mut faults = Vec::new();
    for (number, (at, row)) in (1..).zip(rows.unwrap_or_default()) {
        let Value::Object(mut row) = row else {
            faults.push((at, format!("row {number} is not a map of fields")));
            continue;
        };

        let mut errors = resource.check_fields(&mut row, |name| resource.column(name).is_some());
        errors.extend(resource.missing(|field| field.transient || row.contains_key(&field.name)));
        if !errors.is_empty() {
            faults.push((at, format!("in row {number}, {}", FieldError::summary(&errors))));
        }
        checked.push(row);
    }

    report_faults(&faults, report);
    checked
}

/// One wrong key in a generated file is a fault in each of its rows.
const SHOWN_FAULTS: usize = 100;

fn report_faults(faults: &[(At, String)], report: &Report) {
    for (at, message) in faults.iter().take(SHOWN_FAULTS) {
        report.error(Code::InvalidSeed, at, message);
    }
    if let Some((at, _)) = faults.get(SHOWN_FAULTS) {
        let message = format!(
            "{} rows have faults, of which only the first {SHOWN_FAULTS} are shown",
            faults.len()
        );
        report.error(Code::InvalidSeed, at, message);
    }
}

const NOT_A_LIST: &str = "a seed file is a list of rows";

fn from_json(
    file: &str,
    bytes: &[u8],
    resource: &Resource,
    report: &Report,
) -> Option<Vec<(At, Value)>> {
    let at = At::start_of(file, String::new());
    let text = match text::decode_file(bytes) {
        Ok(text) => text,
        Err(fault) => {
            return report.refuse(
                Code::UnreadableFile,
                &at,
                format!("line {} {}", fault.line, fault.reason),
            );
        }
    };

    match json::parse(&text, json::MAX_DEPTH) {
        Ok(mut rows @ Value::Array(_)) => {
            resource.restore_decimals(&mut rows, &text);
            Some(rows.as_array_mut()?.drain(..).map(|row| (at.clone(), row)).collect())
        }
        Ok(_) => report.refuse(Code::InvalidSeed, &at, NOT_A_LIST),
        Err(error) => report.refuse(Code::InvalidSeed, &at, format!("invalid JSON: {error}")),
    }
}

fn from_yaml(
    file: &str,
    bytes: &[u8],
    resource: &Resource,
    report: &Report,
) -> Option<Vec<(At, Value)>> {
    let member = |(name, node): &(Node, Node)| {
        let field = resource.column(name.name());
        (
            name.name().to_owned(),
            field.map_or_else(|| node.json(), |field| as_typed(&field.rules, node)),
        )
    };
    let row = |node: &Node| match &node.shape {
        Shape::Map(entries) => (node.at.clone(), entries.iter().map(member).collect()),
        _ => (node.at.clone(), Value::Null),
    };

    let root = yaml::parse(file, bytes, report)?;
    match &root.shape {
        Shape::List(rows) => Some(rows.iter().map(row).collect()),
        _ if root.is_null() => None,
        _ => report.refuse(Code::InvalidSeed, &root.at, NOT_A_LIST),
    }
}
