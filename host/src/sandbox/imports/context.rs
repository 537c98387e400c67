//! The `context` interface.

use wasmtime::Result;

use super::Answer;
use crate::sandbox::bindings::{context, errors};
use crate::sandbox::state::State;

impl context::Host for State {
    fn get(&mut self, pointer: String) -> Result<Option<String>> {
        let text = self.scope.context.get(&pointer, &self.settings);
        self.check_context_size(text.as_ref().map_or(0, String::len))?;
        Ok(text)
    }

    fn set(&mut self, pointer: String, json: Option<String>) -> Answer<()> {
        self.check_context_size(pointer.len() + json.as_ref().map_or(0, String::len))?;
        match self.scope.context.set(&pointer, json.as_deref()) {
            Ok(()) => self
                .scope
                .context
                .weigh()
                .map_or(Ok(()), |weight| self.check_context_size(weight))
                .map(Ok),
            Err(reason) => {
                Ok(Err(errors::Error::Internal(format!("cannot write `{pointer}`: {reason}"))))
            }
        }
    }
}
