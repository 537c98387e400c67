use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_str, json, to_string};

use crate::Result;
use crate::host::Host;

#[derive(Clone, Copy, Debug)]
pub enum Op {
    Eq,
    Ne,
    Gt,
    Gte,
    Lt,
    Lte,
    In,
}

/// A resource's rows. `filter`, `sort`, `limit` and `offset` narrow what `find` and `count` see.
#[must_use]
pub struct Records<'a> {
    host: &'a Host,
    resource: &'a str,
    query: Result<Value>,
}

impl<'a> Records<'a> {
    pub(crate) fn new(host: &'a Host, resource: &'a str) -> Self {
        Self { host, resource, query: Ok(json!({})) }
    }

    fn with(mut self, path: &[&str], value: impl Serialize) -> Self {
        self.query = self.query.and_then(|mut query| {
            *path.iter().fold(&mut query, |parent, key| &mut parent[key]) =
                serde_json::to_value(value)?;
            Ok(query)
        });
        self
    }

    pub fn filter(self, field: &str, value: impl Serialize) -> Self {
        self.compare(field, Op::Eq, value)
    }

    pub fn compare(self, field: &str, op: Op, value: impl Serialize) -> Self {
        self.test(field, ["eq", "ne", "gt", "gte", "lt", "lte", "in"][op as usize], value)
    }

    /// One of a filter's operators by its name, with its value.
    fn test(self, field: &str, operator: &str, value: impl Serialize) -> Self {
        self.with(&["filter", field, operator], value)
    }

    pub fn not_in(self, field: &str, values: impl Serialize) -> Self {
        self.test(field, "not_in", values)
    }

    pub fn is_null(self, field: &str, is_null: bool) -> Self {
        self.test(field, "null", is_null)
    }

    /// In any letter case, as are `starts_with` and `ends_with`.
    pub fn contains(self, field: &str, part: &str) -> Self {
        self.test(field, "contains", part)
    }

    pub fn starts_with(self, field: &str, part: &str) -> Self {
        self.test(field, "starts_with", part)
    }

    pub fn ends_with(self, field: &str, part: &str) -> Self {
        self.test(field, "ends_with", part)
    }

    /// A list of filters, as JSON, of which one must hold. It replaces an earlier such list.
    pub fn any_of(self, filters: impl Serialize) -> Self {
        self.with(&["filter", "or"], filters)
    }

    /// Relations for `find` to add to each row, such as `comments.author`.
    pub fn include(self, relations: &[&str]) -> Self {
        self.with(&["include"], relations)
    }

    /// Relations whose rows `find` is to count, as `NAME_count`.
    pub fn include_count(self, relations: &[&str]) -> Self {
        self.with(&["count"], relations)
    }

    /// Field names, each with `-` in front for descending order.
    pub fn sort(self, fields: &[&str]) -> Self {
        self.with(&["sort"], fields)
    }

    pub fn limit(self, limit: u32) -> Self {
        self.with(&["limit"], limit)
    }

    pub fn offset(self, offset: u64) -> Self {
        self.with(&["offset"], offset)
    }

    /// Takes the whole query as JSON: `{"filter": …, "sort": …, "limit": …, "offset": …}`.
    pub fn matching(self, query: impl Serialize) -> Self {
        self.with(&[], query)
    }

    /// At most 1,000 rows.
    pub fn find<T: DeserializeOwned>(self) -> Result<Vec<T>> {
        Ok(from_str(&self.host.find(self.resource, &self.query?.to_string())?)?)
    }

    pub fn count(self) -> Result<u64> {
        self.host.count(self.resource, &self.query?.to_string())
    }

    /// Fails with `Error::NotFound` if there is no such row.
    pub fn get<T: DeserializeOwned>(self, id: impl ToString) -> Result<T> {
        Ok(from_str(&self.host.record(self.resource, &id.to_string())?)?)
    }

    /// Gives the row as it was stored.
    pub fn create(self, row: impl Serialize) -> Result<Value> {
        Ok(from_str(&self.host.create(self.resource, &to_string(&row)?)?)?)
    }

    pub fn update(self, id: impl ToString, change: impl Serialize) -> Result<Value> {
        Ok(from_str(&self.host.update(self.resource, &id.to_string(), &to_string(&change)?)?)?)
    }

    pub fn delete(self, id: impl ToString) -> Result {
        self.host.delete(self.resource, &id.to_string())
    }
}
