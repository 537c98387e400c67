//! `/filter`: how a list's before hooks narrow it.

use serde_json::Value;

use super::Route;
use crate::error::{Error, Result};
use crate::schema::{Condition, Field, QueryReader, ReadPolicy, Resource};

/// A list's hooks see its own rows whole, and other resources as any of their modules is granted.
struct Hooks<'a>(&'a Route);

impl Hooks<'_> {
    fn any(&self, check: impl Fn(&dyn ReadPolicy) -> Result<()>) -> Result<()> {
        let verdicts = self.0.before.iter().map(|hook| check(&*hook.module.settings));
        verdicts.reduce(Result::or).unwrap_or(Ok(()))
    }
}

impl ReadPolicy for Hooks<'_> {
    fn check_resource(&self, name: &str) -> Result<()> {
        if name == self.0.resource().name {
            Ok(())
        } else {
            self.any(|module| module.check_resource(name))
        }
    }

    fn check_field(&self, resource: &Resource, field: &Field) -> Result<()> {
        if resource.name == self.0.resource().name {
            return Ok(());
        }
        self.any(|module| module.check_field(resource, field))
    }
}

/// The conditions of the `filter` that the before hooks of `list` have left.
pub fn conditions(list: &Route, filter: &Value) -> Result<Vec<Condition>> {
    let Value::Object(tests) = filter else { return Ok(Vec::new()) };
    QueryReader::new(&list.catalog.resources, list.resource(), &Hooks(list))
        .filter(tests.clone())
        .map_err(|error| error.because("in `/filter`"))
}

/// A filter on one row, or on a write, would be silently without effect.
pub fn refuse_outside_list(filter: &Value) -> Result<()> {
    if filter.is_null() {
        Ok(())
    } else {
        Err(Error::internal("a hook set `/filter`, which only a list has"))
    }
}
