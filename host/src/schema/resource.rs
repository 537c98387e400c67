//! A checked resource file.

use indexmap::IndexMap;
use serde_json::Value;

use super::{At, Endpoint, Field};
use crate::error::{Error, Result};

#[derive(Debug)]
pub struct Resource {
    pub name: String,
    pub at: At,
    pub fields: IndexMap<String, Field>,
    /// The position of the primary key in `fields`.
    pub(super) primary: usize,
    pub endpoints: Vec<Endpoint>,
}

impl Resource {
    pub fn primary(&self) -> &Field {
        &self.fields[self.primary]
    }

    /// The fields that have a column.
    pub fn columns(&self) -> impl Iterator<Item = &Field> {
        self.fields.values()
    }

    /// A primary key as a path or a guest spells it.
    pub fn parse_id(&self, text: &str) -> Result<Value> {
        let kind = self.primary().kind();
        kind.parse(text)
            .ok_or_else(|| Error::bad_request(format!("the id is not a valid {}", kind.name())))
    }
}
