//! Step 4: the fields of a create or an update, as the before hooks left them.

use serde_json::Value;

use super::Route;
use crate::error::{Error, FieldError, Result};
use crate::schema::{Action, Field, Resource, Row};

/// `sent` is what the client sent, `held` what its path gave, and `input` what the hooks made of them.
pub fn written_fields(
    route: &Route,
    sent: &Value,
    held: &Row,
    existing: &Row,
    input: &Value,
) -> Result<Row> {
    let nothing = Row::new();
    let sent = sent.as_object().unwrap_or(&nothing);
    let mut row = input.as_object().cloned().unwrap_or_default();

    if !route.before.is_empty() {
        row = check_hooks_values(route.resource(), row, sent, existing)?;
    }
    if route.endpoint.action == Action::Create {
        for (name, value) in held {
            row.entry(name).or_insert_with(|| value.clone());
        }
        complete_new_row(route, &mut row, sent)?;
    }
    Ok(row)
}

/// The client's part has already passed, so a bad value is a hook's fault, and a 500.
fn check_hooks_values(resource: &Resource, row: Row, sent: &Row, existing: &Row) -> Result<Row> {
    // No one but the host may set a file, but a hook may leave one as it found it.
    let is_kept_file = |(name, value): &(String, Value)| {
        resource.uploads().any(|upload| upload.field == *name)
            && [sent, existing].iter().any(|row| row.get(name) == Some(value))
    };
    let (files, mut row): (Row, Row) = row.into_iter().partition(is_kept_file);

    let errors = resource.check_change(&mut row, existing);
    if !errors.is_empty() {
        return Err(Error::internal(format!(
            "a hook wrote a bad value: {}",
            FieldError::summary(&errors)
        )));
    }
    if resource.moves_tenant(sent, &row) || resource.moves_tenant(existing, &row) {
        return Err(Error::internal("a hook tried to move a row to another tenant"));
    }

    row.extend(files);
    Ok(row)
}

fn complete_new_row(route: &Route, row: &mut Row, sent: &Row) -> Result<()> {
    let resource = route.resource();
    // A hook that replaces the whole input does not thereby disown the row.
    for name in resource.tenant_key.as_deref().into_iter().chain(["created_by"]) {
        if let Some(value) = sent.get(name) {
            row.entry(name).or_insert_with(|| value.clone());
        }
    }

    // A transient field has done its work once it was sent, even if a hook then removed it.
    let is_given = |field: &Field| {
        row.contains_key(&field.name) || field.transient && sent.contains_key(&field.name)
    };
    let mut missing = resource.missing(is_given);

    // A secret that a hook makes, such as a password's hash, is missing only because something else is.
    let is_derived = |error: &FieldError| {
        !route.endpoint.takes_field(&error.field) && resource.fields[&error.field].sensitive
    };
    if !missing.iter().all(is_derived) {
        missing.retain(|error| !is_derived(error));
    }
    Error::unless_empty(missing)
}
