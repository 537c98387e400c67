//! What is wrong with one field.

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FieldError {
    pub field: String,
    pub message: String,
    pub code: String,
}

impl FieldError {
    pub fn new(
        field: impl Into<String>,
        code: impl Into<String>,
        message: impl Into<String>,
    ) -> Self {
        Self { field: field.into(), code: code.into(), message: message.into() }
    }

    pub fn required(field: &str) -> Self {
        Self::new(field, "required", "is required")
    }

    /// The errors as one sentence for a log or a diagnostic. It names no value.
    pub fn summary(errors: &[Self]) -> String {
        let parts: Vec<_> = errors.iter().map(|e| format!("`{}` {}", e.field, e.message)).collect();
        parts.join("; ")
    }
}
