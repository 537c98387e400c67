//! Objects whose members an endpoint declares: a handler's input, a query, and an output.

use serde_json::Value;

use super::{At, Field, Kind, MAX_ERRORS, Resource, Resources, Row, Rules, decimal};
use crate::error::{Error, FieldError, Result};

/// Every row of a long list may have the same fault.
const MAX_LOGGED_ERRORS: usize = 20;

/// What an endpoint says that its data is.
#[derive(Clone, Debug)]
pub enum Output {
    Declared(Box<Rules>),
    Rows { resource: String, many: bool, at: At },
}

/// Normalises `object`, fills in its defaults, and adds what is wrong with it to `errors`. `path` is
/// what stands before each member's name there.
pub fn check_object(fields: &[Field], path: &str, object: &mut Row, errors: &mut Vec<FieldError>) {
    let known = errors.len();
    for (name, value) in object.iter_mut() {
        match fields.iter().find(|field| field.name == *name) {
            _ if errors.len() >= MAX_ERRORS => break,
            Some(field) => field.check(value, errors),
            None => errors.push(FieldError::unknown(name)),
        }
    }

    for field in fields {
        if let Some(default) = &field.default {
            object.entry(&field.name).or_insert_with(|| default.clone());
        } else if field.required && !object.contains_key(&field.name) {
            errors.push(FieldError::required(&field.name));
        }
    }

    for error in errors[known..].iter_mut().filter(|_| !path.is_empty()) {
        error.field = format!("{path}.{}", error.field);
    }
}

impl Rules {
    pub fn object(fields: Vec<Field>) -> Self {
        Self { kind: Kind::Json, fields: Some(fields), ..Self::default() }
    }

    pub fn member(&self, name: &str) -> Option<&Field> {
        self.fields.iter().flatten().find(|field| field.name == name)
    }

    /// Drops the members of `value` that are not declared, at any depth.
    pub fn prune(&self, value: &mut Value) {
        match (value, &self.items) {
            (Value::Array(items), Some(rules)) => {
                items.iter_mut().for_each(|item| rules.prune(item))
            }
            (Value::Object(members), _) if self.fields.is_some() => {
                members.retain(|name, member| {
                    self.member(name).inspect(|field| field.rules.prune(member)).is_some()
                })
            }
            _ => {}
        }
    }

    /// Gives back their digits to the decimals in `value`, which was parsed from `json`.
    pub fn restore_decimals(&self, value: &mut Value, json: &str) {
        if self.kind == Kind::Decimal {
            return decimal::restore_digits(value, json);
        }
        if !self.has_decimals() {
            return;
        }

        decimal::for_each_child(value, json, |name, child, json| {
            let rules = name.map_or(self.items.as_deref(), |name| Some(&self.member(name)?.rules));
            rules.into_iter().for_each(|rules| rules.restore_decimals(child, json));
        });
    }

    fn has_decimals(&self) -> bool {
        let members = self.fields.iter().flatten().map(|field| &field.rules);
        self.kind == Kind::Decimal || members.chain(self.items.as_deref()).any(Self::has_decimals)
    }
}

impl Output {
    /// The output of each row, where this is that of a list of them.
    pub fn of_each(self) -> Self {
        match self {
            Self::Declared(rules) => Self::Declared(rules.items.clone().unwrap_or(rules)),
            Self::Rows { resource, at, .. } => Self::Rows { resource, many: false, at },
        }
    }

    /// Leaves of `data` what is declared, or fails if it does not fit.
    pub fn conform(&self, data: &mut Value, resources: &Resources) -> Result<()> {
        let mut errors = Vec::new();
        match self {
            Self::Declared(rules) => {
                rules.prune(data);
                rules.check("data", data, &mut errors);
            }
            Self::Rows { resource, many, .. } => {
                let Some(resource) = resources.named(resource) else { return Ok(()) };
                resource.remove_hidden_fields(data);
                match data {
                    Value::Array(rows) if *many => {
                        rows.iter_mut().for_each(|row| check_row(resource, row, &mut errors))
                    }
                    _ if *many => {
                        errors.push(FieldError::new("data", "invalid_type", "must be an array"))
                    }
                    row => check_row(resource, row, &mut errors),
                }
            }
        }

        if errors.is_empty() {
            return Ok(());
        }
        errors.truncate(MAX_LOGGED_ERRORS);
        Err(Error::internal(format!(
            "the data does not fit `output`: {}",
            FieldError::summary(&errors)
        )))
    }
}

/// Only types count, since a stored row may be older than a rule. Hooks may add members.
fn check_row(resource: &Resource, row: &mut Value, errors: &mut Vec<FieldError>) {
    let Value::Object(row) = row else {
        let message = format!("must be a row of {}", resource.name);
        return errors.push(FieldError::new("data", "invalid_type", message));
    };

    for field in resource.columns().filter(|field| field.is_shown()) {
        let kind = match field.kind() {
            Kind::File | Kind::Enum => Kind::String,
            kind => kind,
        };
        match row.entry(&field.name).or_insert(Value::Null) {
            Value::Null if field.nullable => {}
            Value::Null => errors.push(FieldError::required(&field.name)),
            value => {
                let rules = Rules { kind, scale: field.rules.scale, ..Rules::default() };
                rules.check(&field.name, value, errors);
            }
        }
    }
}
