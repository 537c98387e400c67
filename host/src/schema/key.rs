//! The primary key of a resource. One value names a row: the value of the key's field, or a list of
//! values if the key has several fields. A view has no key, and no way to name a row.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::{Endpoint, Field, Index, Kind, Resource, Row, as_text, decimal, json};
use crate::error::{Error, FieldError, Result};

/// A request's target may have 65,534 bytes, and the rest of the path needs some.
const MAX_ESCAPED_BYTES: usize = 60_000;

impl Resource {
    /// The fields of the key, in the order of the schema.
    pub fn key(&self) -> impl ExactSizeIterator<Item = &Field> {
        self.key.iter().map(|&position| &self.fields[position])
    }

    /// The key's field, if it has exactly one.
    pub fn single_key(&self) -> Option<&Field> {
        self.key().next().filter(|_| self.key.len() == 1)
    }

    /// Whether no two rows have the same value in `field`, even if one of them was deleted softly.
    pub fn is_unique(&self, field: &Field) -> bool {
        let covers = |index: &Index| {
            index.unique && !index.ignore_deleted && index.fields == [field.name.as_str()]
        };
        field.primary && self.key.len() == 1 || self.indexes.iter().any(covers)
    }

    /// Whether the database or the host keeps a row while `field` refers to its `key`.
    pub fn is_held_by(&self, field: &Field, key: &Field) -> bool {
        // A `ref` may point at any uuid, and one that only an index makes unique holds nothing
        // unless it says `on_delete`.
        let is_declared = key.unique && !key.ignore_deleted || key.primary && self.key.len() == 1;
        let says_so = field.reference().is_some_and(|reference| reference.on_delete.is_some());
        field.kind().is_scalar() && (is_declared || says_so || key.kind() != Kind::Uuid)
    }

    /// The parameters of a path that name a row.
    pub fn key_parameters(&self) -> Vec<String> {
        match self.key.len() {
            0 | 1 => vec!["id".into()],
            _ => self.key().map(|field| field.name.clone()).collect(),
        }
    }

    /// The value that names `row`.
    pub fn id_of(&self, row: &Row) -> Value {
        self.join_id(self.key().map(|field| row.get(&field.name).cloned().into()).collect())
    }

    fn join_id(&self, mut parts: Vec<Value>) -> Value {
        if self.key.len() == 1
            && let Some(only) = parts.pop()
        {
            return only;
        }
        Value::Array(parts)
    }

    /// The value of each field of the key, from the value that names a row.
    pub fn id_parts<'a>(&self, id: &'a Value) -> &'a [Value] {
        id.as_array().map_or(std::slice::from_ref(id), Vec::as_slice)
    }

    /// An id from the text of each of its parts, as a path gives them.
    pub fn id_from_parts(&self, parts: &[impl AsRef<str>]) -> Result<Value> {
        let unreadable = |format, message| Error::unreadable("path", format, message);
        if self.key.is_empty() || parts.len() != self.key.len() {
            return Err(unreadable("id", format!("the id has {} parts", self.key.len())));
        }

        let parse = |(field, text): (&Field, &str)| {
            let kind = field.kind();
            let name = if self.key.len() == 1 { "id" } else { &field.name };
            kind.parse(text).ok_or_else(|| {
                unreadable(kind.name(), format!("the {name} is not a valid {}", kind.name()))
            })
        };
        let values = self.key().zip(parts.iter().map(AsRef::as_ref)).map(parse);
        Ok(self.join_id(values.collect::<Result<_>>()?))
    }

    /// An id as a body lists it.
    pub fn id_from_json(&self, id: &Value) -> Option<Value> {
        let parts = self.id_parts(id);
        let is_scalar = |part: &Value| part.is_string() || part.is_number() || part.is_boolean();
        if id.is_array() != (self.key.len() > 1) || !parts.iter().all(is_scalar) {
            return None;
        }
        self.id_from_parts(&parts.iter().map(as_text).collect::<Vec<_>>()).ok()
    }

    /// An id as a guest spells it: the value as text, or a JSON array.
    pub fn id_from_text(&self, text: &str) -> Option<Value> {
        if self.key.len() == 1 {
            return self.id_from_parts(&[text]).ok();
        }
        let mut id = json::parse(text, 1).ok()?;
        self.restore_id_digits(&mut id, text);
        self.id_from_json(&id)
    }

    /// Gives back their digits to the decimals in `id`, which was parsed from `json`.
    pub fn restore_id_digits(&self, id: &mut Value, json: &str) {
        if self.key().any(|field| field.kind() == Kind::Decimal) {
            decimal::restore_digits(id, json);
        }
    }

    /// Refuses a row, or a change, with a key that no URL would reach.
    pub fn check_key_is_reachable(&self, row: &Row) -> Result<()> {
        let names_in_path = |field: &Field| {
            let mut namings =
                self.endpoints.iter().filter_map(|own| own.path_rules.naming.as_ref());
            field.primary || namings.any(|naming| naming.field == field.name)
        };

        let mut errors = Vec::new();
        let texts =
            self.columns().filter(|field| matches!(field.kind(), Kind::String | Kind::Enum));
        for field in texts.filter(|field| names_in_path(field)) {
            let Some(text) = row.get(&field.name).and_then(Value::as_str) else { continue };
            let escaped_bytes = utf8_percent_encode(text, NON_ALPHANUMERIC).map(str::len);
            let reason = match text {
                "" => "is a key, so it must not be empty",
                // Clients and proxies resolve these segments, however they are escaped.
                "." | ".." => "is a key, so it must not be . or ..",
                _ if escaped_bytes.sum::<usize>() > MAX_ESCAPED_BYTES => {
                    "is a key, and too long for a URL"
                }
                _ if self.is_shadowed(row, text) => "is a key, and another route has this name",
                _ => continue,
            };
            errors.push(FieldError::new(&field.name, "invalid_format", reason));
        }
        Error::unless_empty(errors)
    }

    /// Whether a route to `row` would lead to another endpoint, whose path has the segment `text`.
    fn is_shadowed(&self, row: &Row, text: &str) -> bool {
        let shadows = |other: &Endpoint, endpoint: &Endpoint| {
            let path = endpoint
                .pattern(|_, name| self.parameter_of(row, endpoint, name).unwrap_or_default());
            let segments = || other.path.split('/');

            other.method == endpoint.method
                && endpoint.path.split('/').all(|segment| segment != text)
                && segments().count() == path.split('/').count()
                && segments().zip(path.split('/')).all(|(a, b)| a == b || a.starts_with(':'))
        };

        self.endpoints
            .iter()
            .filter(|other| other.path.split('/').any(|segment| segment == text))
            .any(|other| self.endpoints.iter().any(|own| own.names_a_row() && shadows(other, own)))
    }

    /// What a path to `row` has for `parameter`, if that is one that names a row.
    fn parameter_of(&self, row: &Row, endpoint: &Endpoint, parameter: &str) -> Option<String> {
        let field = match &endpoint.path_rules.naming {
            Some(naming) if naming.parameter == parameter => &naming.field,
            _ => {
                let position = endpoint.key_parameters.iter().position(|name| name == parameter)?;
                &self.key().nth(position)?.name
            }
        };
        row.get(field).map(as_text)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::schema::{Report, Resource, parse_resource};

    const SLUG: &str = "slug: { type: string, primary: true, required: true }";
    const NUMBER: &str = "number: { type: integer, primary: true, required: true }";

    fn resource(fields: &[&str], endpoints: &str) -> Resource {
        let fields = fields.join(", ");
        let file = format!(
            "resource: notes\nversion: 1\nschema: {{ {fields} }}\nendpoints: {{ {endpoints} }}\n"
        );
        let report = Report::default();
        let resource = parse_resource("notes.yaml", file.as_bytes(), &report);
        assert!(!report.has_errors(), "{report}");
        resource.unwrap()
    }

    #[test]
    fn a_key_of_one_field_is_its_value() {
        let notes = resource(&[NUMBER], "");
        assert_eq!(notes.key_parameters(), ["id"]);
        assert_eq!(notes.id_from_text("7"), Some(json!(7)));
        assert_eq!(notes.id_from_json(&json!([7])), None);
        assert_eq!(
            notes.id_from_parts(&["x"]).unwrap_err().message(),
            "the id is not a valid integer"
        );
    }

    #[test]
    fn a_key_of_several_fields_is_a_list_in_the_order_of_the_schema() {
        let notes = resource(&[SLUG, NUMBER], "");
        let row = json!({"number": 7, "slug": "a"});
        assert_eq!(notes.key_parameters(), ["slug", "number"]);
        assert_eq!(notes.id_of(row.as_object().unwrap()), json!(["a", 7]));
        assert_eq!(notes.id_from_text(r#"["a", "7"]"#), Some(json!(["a", 7])));
        assert_eq!(notes.id_from_parts(&["a"]).unwrap_err().message(), "the id has 2 parts");
    }

    #[test]
    fn a_key_that_no_url_would_reach_is_refused() {
        let endpoints = "get: { auth: public }, list: { auth: public, path: /notes/all }";
        let notes = resource(&[SLUG], endpoints);
        let check =
            |slug: &str| notes.check_key_is_reachable(json!({"slug": slug}).as_object().unwrap());

        assert!(check("a/b").is_ok());
        assert!(check("notes").is_ok());
        for slug in ["", ".", "..", "all", &"/".repeat(20_001)] {
            assert!(check(slug).is_err(), "{slug:.10}");
        }
    }
}
