//! Checks the fields of a body, or of what a hook made of one, against a resource.

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::{Field, Kind, Resource, Row, Upload};
use crate::error::FieldError;

/// A response lists this many bad fields at most, so that it cannot dwarf its request.
pub const MAX_ERRORS: usize = 1000;

impl Field {
    /// Normalises `value` in place, or adds what is wrong with it to `errors`.
    pub fn check(&self, value: &mut Value, errors: &mut Vec<FieldError>) {
        let known = errors.len();
        match value {
            Value::Null if self.nullable => {}
            Value::Null if self.required => errors.push(FieldError::required(&self.name)),
            Value::Null if self.kind() == Kind::Json => {
                errors.push(FieldError::new(&self.name, "invalid_type", "must not be null"))
            }
            _ => self.rules.check(&self.name, value, errors),
        }

        if self.is_shown() {
            return;
        }

        // An error must not quote a value that no response may hold.
        for broken_rule in errors[known..].iter_mut().filter_map(|error| error.broken_rule.as_mut())
        {
            broken_rule.input = None;
        }
    }
}

/// Normalises the members of `row`, each by the field that `find` gives, and says what is wrong with them.
pub fn check_members<'a>(
    row: &mut Row,
    find: impl Fn(&str) -> Option<&'a Field>,
) -> Vec<FieldError> {
    let mut errors = Vec::new();
    for (name, value) in row {
        if errors.len() >= MAX_ERRORS {
            break;
        }
        match find(name) {
            Some(field) => field.check(value, &mut errors),
            None => errors.push(FieldError::unknown(name)),
        }
    }
    errors
}

impl Resource {
    /// Normalises `row`, and says what is wrong with it. A field that is not `allowed` is unknown.
    pub fn check_fields(&self, row: &mut Row, allowed: impl Fn(&str) -> bool) -> Vec<FieldError> {
        check_members(row, |name| self.fields.get(name).filter(|_| allowed(name)))
    }

    /// Checks what a hook gives for a row. A value that is already stored passes as it is, though a rule
    /// that is newer than the row may refuse it.
    pub fn check_change(&self, change: &mut Row, existing: &Row) -> Vec<FieldError> {
        let mut errors = self.check_fields(change, |_| true);
        errors.retain(|error| {
            let name = error.field.split('[').next().unwrap_or_default();
            existing.get(name).is_none_or(|stored| change.get(name) != Some(stored))
        });
        errors
    }

    /// The fields that a new row must be given, and that are not `given`.
    pub fn missing(&self, given: impl Fn(&Field) -> bool) -> Vec<FieldError> {
        let needed =
            |field: &Field| field.must_be_given() || self.is_tenant_key(field) && !field.generated;
        self.fields
            .values()
            .filter(|field| needed(field) && !given(field))
            .map(|field| FieldError::required(&field.name))
            .collect()
    }

    /// Adds a generated `updated_at` to a change that does not set it.
    pub fn touch(&self, change: &mut Row, now: DateTime<Utc>) {
        let stamp = self
            .fields
            .get("updated_at")
            .filter(|f| f.generated && matches!(f.kind(), Kind::Timestamp | Kind::Date));
        if let Some(value) = stamp.and_then(|field| field.initial(now)) {
            change.entry("updated_at").or_insert(value);
        }
    }

    /// A change that removes a file also removes its name, type and size, where they may be null.
    pub fn clear_companions(&self, change: &mut Row) {
        for upload in self.uploads() {
            if change.get(&upload.field).is_some_and(Value::is_null) {
                let nullable = |name: &String| self.fields.get(name).is_some_and(|f| f.nullable);
                for name in Upload::companions(&upload.field).into_iter().filter(nullable) {
                    change.entry(name).or_insert(Value::Null);
                }
            }
        }
    }
}
