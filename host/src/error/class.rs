//! A member of an app's closed set of errors: a row of the catalogue, or one that the app declares.

use std::sync::Arc;

use serde_json::{Map, Value};

use super::{Detail, Error, FieldError, Kind};

#[derive(Debug, PartialEq)]
pub struct Declared {
    pub code: String,
    pub status: u16,
    pub message: String,
    /// The JSON Schema of its details, which are an object, and an example of them.
    pub details: Option<(Value, Map<String, Value>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Class {
    Known(Kind),
    Declared(Arc<Declared>),
}

impl Class {
    pub fn code(&self) -> &str {
        match self {
            Class::Known(kind) => kind.entry().code,
            Class::Declared(declared) => &declared.code,
        }
    }

    pub fn slug(&self) -> String {
        match self {
            Class::Known(kind) => kind.entry().slug.into(),
            Class::Declared(declared) => declared.code.to_lowercase(),
        }
    }

    pub fn title(&self) -> &str {
        match self {
            Class::Known(kind) => kind.entry().title,
            Class::Declared(declared) => &declared.message,
        }
    }

    pub fn is(&self, kind: Kind) -> bool {
        *self == Class::Known(kind)
    }

    /// An error of this class, for documents to show.
    pub fn example(&self) -> Error {
        match self {
            Class::Declared(declared) => Error::declared(
                declared,
                declared.details.as_ref().map(|(_, example)| example.clone()),
            ),
            Class::Known(Kind::BadRequest) => {
                Error::unreadable("query", "cursor", "invalid cursor")
            }
            Class::Known(Kind::Forbidden) => Error::new(Kind::Forbidden)
                .with(Detail::Role { required: "admin".into(), current: "member".into() }),
            Class::Known(Kind::NotFound) => Error::no_row("notes", "7".into()),
            Class::Known(Kind::Conflict) => Error::duplicate("notes", &["slug".into()]),
            Class::Known(Kind::Validation) => {
                Error::validation(vec![FieldError::required("title")])
            }
            Class::Known(Kind::RateLimited) => Error::rate_limited(100, 60, 12),
            Class::Known(kind) => Error::new(*kind),
        }
    }
}
