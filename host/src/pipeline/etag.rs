//! Entity tags, and the headers that ask about them.
//!
//! A tag is `"ROW"`, a digest of the stored row. Where hooks or the query have made the body something
//! else, it is `"ROW-BODY"`. `If-Match` is about the row and `If-None-Match` about the whole.
//!
//! Sensitive fields are no part of a tag, since whoever knew the rest of the row could try guesses against it.

use serde_json::Value;

use crate::schema::{Resource, Row};

const DIGEST_CHARS: usize = 24;

#[derive(Default)]
pub struct Preconditions {
    pub if_match: Option<String>,
    pub if_none_match: Option<String>,
}

#[derive(PartialEq)]
pub enum Verdict {
    Holds,
    Fails,
    /// None of its tags can be the host's. An app may have tags of its own.
    Foreign,
}

#[derive(Clone, PartialEq)]
pub struct Tag(String);

fn digest<'a>(members: impl Iterator<Item = (&'a String, &'a Value)>) -> String {
    let mut bytes = Vec::with_capacity(512);
    for member in members {
        serde_json::to_writer(&mut bytes, &member).ok();
    }
    blake3::hash(&bytes).to_hex()[..DIGEST_CHARS].into()
}

impl Tag {
    pub fn of_row(resource: &Resource, row: &Row) -> Self {
        let is_shown =
            |name: &String| resource.fields.get(name).is_some_and(|field| field.is_shown());
        Self(digest(row.iter().filter(|(name, _)| is_shown(name))))
    }

    /// The tag of a response that shows this row as `data`.
    pub fn shown_as(self, data: &Value) -> Self {
        let body = match data {
            Value::Object(members) => digest(members.iter()),
            other => digest(std::iter::once((&String::new(), other))),
        };
        if body == self.0 { self } else { Self(format!("{}-{body}", self.0)) }
    }

    pub fn header(&self) -> String {
        format!("\"{}\"", self.0)
    }
}

fn listed(header: &str) -> impl Iterator<Item = &str> {
    header.split(',').map(str::trim)
}

/// The row's part of a strong tag, if that has the host's form.
fn row_part(tag: &str) -> Option<&str> {
    let row = tag.trim_matches('"').split('-').next()?;
    (row.len() == DIGEST_CHARS && row.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(row)
}

impl Preconditions {
    /// Whether a write may go ahead on this row.
    pub fn evaluate(&self, resource: &Resource, row: &Row) -> Verdict {
        let Some(header) = &self.if_match else { return Verdict::Holds };
        let Tag(current) = Tag::of_row(resource, row);

        if listed(header).any(|tag| tag == "*" || row_part(tag) == Some(&current)) {
            Verdict::Holds
        } else if listed(header).any(|tag| row_part(tag.trim_start_matches("W/")).is_some()) {
            Verdict::Fails
        } else {
            Verdict::Foreign
        }
    }

    /// Whether the client already has the response with this tag. A proxy may have made its tag weak.
    pub fn has(&self, tag: &Tag) -> bool {
        let is_it =
            |given: &str| given == "*" || given.trim_start_matches("W/").trim_matches('"') == tag.0;
        self.if_none_match.as_deref().is_some_and(|header| listed(header).any(is_it))
    }
}
