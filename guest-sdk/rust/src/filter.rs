//! Narrowing a list.

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::{Context, Error, Result};

impl Context {
    /// In a list's before hook: keeps only the rows that pass `filter` and every earlier one. It is
    /// an object, as the filter of [`Records::matching`](crate::Records::matching) is.
    pub fn narrow(&mut self, filter: impl Serialize) -> Result {
        let Value::Object(added) = serde_json::to_value(filter)? else { return Err(misshapen()) };
        let mut held = self.get("/filter")?.unwrap_or_default();

        require(&mut held, &added)?;
        self.set("/filter", held)
    }
}

/// Makes `held` require `added` too. A key that both have goes into an `or` with one branch, or
/// into each branch of the `or` that is there, since a filter has room for only one.
fn require(held: &mut Map<String, Value>, added: &Map<String, Value>) -> Result {
    let mut clashes = Map::new();
    for (key, test) in added {
        let place = if held.contains_key(key) { &mut clashes } else { &mut *held };
        place.insert(key.clone(), test.clone());
    }
    if clashes.is_empty() {
        return Ok(());
    }

    let branches = held.entry("or").or_insert_with(|| json!([{}]));
    for branch in branches.as_array_mut().ok_or_else(misshapen)? {
        require(branch.as_object_mut().ok_or_else(misshapen)?, &clashes)?;
    }
    Ok(())
}

fn misshapen() -> Error {
    Error::internal("a filter is an object, and its `or` is a list of filters")
}
