//! What is wrong with one field.

use serde::Serialize;
use serde_json::Value;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FieldError {
    pub field: String,
    pub message: String,
    pub code: String,
    /// What the host's own validation knows beyond that.
    #[serde(skip)]
    pub broken_rule: Option<Box<BrokenRule>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct BrokenRule {
    /// The rule, as Pydantic names it.
    pub rule: &'static str,
    /// The bound or the choices, under Pydantic's name for them.
    pub bound: Option<(&'static str, Value)>,
    /// The type that was wanted and the JSON type that came, if they differ.
    pub types: Option<(&'static str, &'static str)>,
    /// The value, unless it is sensitive or long.
    pub input: Option<Value>,
}

impl FieldError {
    pub fn new(
        field: impl Into<String>,
        code: impl Into<String>,
        message: impl Into<String>,
    ) -> Self {
        Self { field: field.into(), code: code.into(), message: message.into(), broken_rule: None }
    }

    pub fn required(field: &str) -> Self {
        Self::new(field, "required", "is required")
    }

    pub fn unknown(field: &str) -> Self {
        Self::new(field, "unknown_field", "is not accepted here")
    }

    /// The errors as one sentence for a log or a diagnostic. It names no value.
    pub fn summary(errors: &[Self]) -> String {
        let parts: Vec<_> = errors.iter().map(|e| format!("`{}` {}", e.field, e.message)).collect();
        parts.join("; ")
    }
}
