//! The `context` interface.

use wasmtime::Result;

use super::Answer;
use crate::sandbox::bindings::{context, errors};
use crate::sandbox::state::{Scope, State};
use crate::schema::decimal;

impl context::Host for State {
    fn get(&mut self, pointer: String) -> Result<Option<String>> {
        self.scope.context.has_shown_if_match |=
            matches!(pointer.as_str(), "" | "/headers" | "/headers/if-match");

        let text = self.scope.context.get(&pointer, &self.settings);
        self.check_context_size(text.as_ref().map_or(0, String::len))?;
        Ok(text)
    }

    fn set(&mut self, pointer: String, json: Option<String>) -> Answer<()> {
        self.check_context_size(pointer.len() + json.as_ref().map_or(0, String::len))?;
        if let Err(reason) = self.scope.context.set(&pointer, json.as_deref()) {
            return Ok(Err(errors::Error::Internal(format!("cannot write `{pointer}`: {reason}"))));
        }

        if let Some(json) = &json {
            restore_decimals(&mut self.scope, &pointer, json);
        }

        if let Some(size) = self.scope.context.measure_if_due() {
            self.check_context_size(size)?;
        }
        Ok(Ok(()))
    }
}

/// A decimal that a hook writes to `/input` or `/filter` as a number keeps its digits, as a client's does.
fn restore_decimals(scope: &mut Scope, pointer: &str, json: &str) -> Option<()> {
    let catalog = scope.catalog.as_ref().filter(|catalog| catalog.has_decimals)?;
    let resource = &catalog.tables.get(&scope.context.facts.as_ref()?.resource)?.resource;
    if pointer == "/filter" {
        catalog.resources.restore_filter_digits(resource, &mut scope.context.filter, json);
    }

    let within = pointer.strip_prefix("/input")?;
    let written = scope.context.input.pointer_mut(within)?;

    match within.split('/').nth(1) {
        None => resource.restore_decimals(written, json),
        Some(field) if resource.is_decimal(field) => decimal::restore_digits(written, json),
        Some(_) => {}
    }
    Some(())
}
