//! The text of a resource file.

use serde_json::Value;

use super::draft::{Draft, DraftField, Side};
use crate::schema::{Kind, Rules};
use crate::store::Access;
use crate::store::survey::Fill;

/// Text as YAML, in quotes unless no reader could take it for anything else.
fn scalar(text: &str) -> String {
    let is_word = text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    let is_keyword =
        ["null", "true", "false", "yes", "no", "on", "off"].contains(&text.to_lowercase().as_str());
    if is_word && !is_keyword { text.into() } else { json(&text.into()) }
}

/// JSON is YAML, once the characters that YAML does not print are escaped too.
fn json(value: &Value) -> String {
    let escape = |c: char| match c {
        '\u{7f}'..='\u{a0}' | '\u{2028}' | '\u{2029}' | '\u{feff}' => {
            format!("\\u{:04x}", u32::from(c))
        }
        _ => c.into(),
    };
    value.to_string().chars().map(escape).collect()
}

fn list<'a>(items: impl IntoIterator<Item = &'a String>) -> String {
    format!("[{}]", items.into_iter().map(|item| scalar(item)).collect::<Vec<_>>().join(", "))
}

fn map(entries: &[String]) -> String {
    format!("{{ {} }}", entries.join(", "))
}

/// The entries under a heading, with their values in line. Nothing if there are none.
fn section(heading: &str, entries: Vec<(String, String)>) -> String {
    let width = entries.iter().map(|(name, _)| name.chars().count() + 1).max().unwrap_or(0);
    let lines: String = entries
        .iter()
        .map(|(name, value)| format!("  {:width$} {value}\n", format!("{name}:")))
        .collect();
    if lines.is_empty() { lines } else { format!("{heading}:\n{lines}") }
}

pub fn write(draft: &Draft) -> String {
    let mut text = format!("resource: {}\n", scalar(&draft.name));
    if draft.table != draft.name {
        text += &format!("table: {}\n", scalar(&draft.table));
    }
    text += "version: 1\n";

    let fields =
        draft.fields.iter().map(|field| (scalar(&field.name), map(&field_entries(draft, field))));
    let relations = draft.relations.iter().map(|relation| {
        let key = scalar(&relation.key);
        let keys = match &relation.side {
            Side::BelongsTo => format!("type: belongs_to, key: {key}"),
            Side::HasMany => format!("type: has_many, foreign_key: {key}"),
            Side::ManyToMany { through, foreign_key } => format!(
                "type: many_to_many, through: {}, key: {key}, foreign_key: {}",
                scalar(through),
                scalar(foreign_key)
            ),
        };
        (scalar(&relation.name), map(&[format!("resource: {}", scalar(&relation.resource)), keys]))
    });
    text + &section("schema", fields.collect())
        + &section("endpoints", endpoints(draft))
        + &section("relations", relations.collect())
}

fn rule_entries(rules: &Rules) -> Vec<String> {
    let entries = [
        Some(format!("type: {}", rules.kind.name())),
        rules.items.as_ref().map(|items| format!("items: {}", map(&rule_entries(items)))),
        (rules.kind == Kind::Enum).then(|| format!("values: {}", list(&rules.values))),
        rules.scale.map(|scale| format!("scale: {scale}")),
        rules.max.as_ref().map(|max| format!("max: {max}")),
    ];
    entries.into_iter().flatten().collect()
}

/// A default that the database works out makes a key `generated`. Any other field just may be left out.
fn is_generated(field: &DraftField) -> bool {
    field.column.fill == Fill::Generated
        || field.is_primary && field.column.fill == Fill::Expression
}

fn field_entries(draft: &Draft, field: &DraftField) -> Vec<String> {
    let column = &field.column;
    let is_whole_key = field.is_primary && draft.key().count() == 1;
    let default = match &column.fill {
        Fill::Constant(Value::String(text)) if column.rules.kind != Kind::Json => {
            Some(scalar(text))
        }
        Fill::Constant(value) => Some(json(value)),
        _ => None,
    };
    let is_required = !is_generated(field)
        && (field.is_primary || column.not_null && column.fill == Fill::Nothing);
    let is_nullable =
        !column.not_null && !field.is_primary && (default.is_some() || is_generated(field));

    let ignores_case = column.ignores_case && field.name != "created_by";

    let flags = [
        ("primary", field.is_primary),
        ("generated", is_generated(field)),
        ("required", is_required),
        ("nullable", is_nullable),
        ("unique", (column.is_unique || ignores_case) && !is_whole_key),
        ("ignore_case", ignores_case),
        ("sensitive", field.is_sensitive),
    ];
    let mut entries = rule_entries(&column.rules);
    entries.extend(
        flags.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| format!("{name}: true")),
    );
    entries.extend(default.map(|default| format!("default: {default}")));
    entries.extend(field.reference.as_ref().map(|reference| format!("ref: {}", scalar(reference))));
    entries.extend(field.on_delete.map(|action| format!("on_delete: {action}")));
    entries
        .extend((column.name != field.name).then(|| format!("column: {}", scalar(&column.name))));
    entries
}

fn endpoints(draft: &Draft) -> Vec<(String, String)> {
    let endpoint = |name: &str, more: Vec<Option<String>>| {
        let entries: Vec<_> =
            ["auth: [admin]".into()].into_iter().chain(more.into_iter().flatten()).collect();
        (name.to_owned(), map(&entries))
    };
    let names = |key: &str, is_wanted: &dyn Fn(&DraftField) -> bool| {
        let names: Vec<_> =
            draft.fields.iter().filter(|field| is_wanted(field)).map(|field| &field.name).collect();
        (!names.is_empty()).then(|| format!("{key}: {}", list(names)))
    };
    let has_key = draft.key().count() > 0;

    let is_listed = |field: &DraftField| field.column.is_indexed && !field.is_sensitive;
    let compares = |rules: &Rules| rules.item_rules().kind.is_scalar();
    let listing = vec![
        names("filters", &|field| is_listed(field) && compares(&field.column.rules)),
        names("sort", &|field| is_listed(field) && field.column.rules.kind.is_scalar()),
        (!has_key).then(|| "pagination: offset".into()),
    ];
    let mut endpoints = vec![endpoint("list", listing)];
    endpoints.extend(has_key.then(|| endpoint("get", Vec::new())));

    if has_key && draft.access == Access::ReadWrite {
        // Clients may not send these two unless `input` lists them.
        let has_reserved = draft
            .fields
            .iter()
            .any(|field| ["created_by", "deleted_at"].contains(&field.name.as_str()));
        let input = names("input", &|field| has_reserved && !is_generated(field));
        endpoints.push(endpoint("create", vec![input.clone()]));
        endpoints.push(endpoint("update", vec![input]));
        endpoints.push(endpoint("delete", Vec::new()));
    }
    endpoints
}
