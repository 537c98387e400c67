//! The errors that an app declares.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::members::check_object;
use super::{Field, Row, json};
use crate::error::{Declared, Error, FieldError};

const MAX_DETAILS_DEPTH: usize = 64;

/// An error under `errors`, with the fields that its details are checked against.
#[derive(Clone, Debug)]
pub struct DeclaredError {
    pub class: Arc<Declared>,
    pub details: Vec<Field>,
}

impl DeclaredError {
    /// Normalises `members`, fills in their defaults, and says what is wrong with them.
    fn check_details(&self, members: &mut Row) -> Vec<FieldError> {
        let mut errors = Vec::new();
        check_object(&self.details, "", members, &mut errors);
        errors
    }
}

/// The declared errors of one place, by code.
#[derive(Clone, Debug, Default)]
pub struct Errors(pub IndexMap<String, DeclaredError>);

impl Errors {
    /// Adds the errors of a wider level, unless this one has the same code.
    pub fn inherit(&mut self, wider: &Errors) {
        for (code, declared) in &wider.0 {
            self.0.entry(code.clone()).or_insert_with(|| declared.clone());
        }
    }

    /// The error that a guest means, or a 500 that says why it cannot have it.
    pub fn raise(&self, code: &str, message: String, details: Option<&str>) -> Error {
        let Some(declared) = self.0.get(code) else {
            return Error::internal(format!(
                "the endpoint does not declare the error `{code:.100}`"
            ));
        };

        let unfit =
            |reason| Error::internal(format!("the details of `{code}` do not fit: {reason}"));
        let mut members = match details.map(|text| json::parse(text, MAX_DETAILS_DEPTH)) {
            None | Some(Ok(Value::Null)) => Row::new(),
            Some(Ok(Value::Object(members))) => members,
            _ => return unfit("they are not a JSON object".into()),
        };

        let errors = declared.check_details(&mut members);
        if !errors.is_empty() {
            return unfit(FieldError::summary(&errors));
        }

        Error::declared(&declared.class, declared.class.details.is_some().then_some(members))
            .saying(message)
    }
}
