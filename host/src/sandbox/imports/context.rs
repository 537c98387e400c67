//! The `context` interface.

use wasmtime::{Result, ensure};

use super::Answer;
use crate::sandbox::bindings::{context, errors};
use crate::sandbox::state::{CONTEXT_BYTES, State};

impl State {
    fn check_context_size(&self, bytes: usize) -> Result<()> {
        ensure!(
            bytes <= CONTEXT_BYTES,
            "it passed its context size limit of {} MiB",
            CONTEXT_BYTES >> 20
        );
        Ok(())
    }
}

impl context::Host for State {
    fn get(&mut self, pointer: String) -> Result<Option<String>> {
        let text = self.scope.context.get(&pointer);
        self.check_context_size(text.as_ref().map_or(0, String::len))?;
        Ok(text)
    }

    fn set(&mut self, pointer: String, json: Option<String>) -> Answer<()> {
        self.check_context_size(pointer.len() + json.as_ref().map_or(0, String::len))?;
        match self.scope.context.set(&pointer, json.as_deref()) {
            Ok(weight) => self.check_context_size(weight).map(Ok),
            Err(reason) => {
                Ok(Err(errors::Error::Internal(format!("cannot write `{pointer}`: {reason}"))))
            }
        }
    }
}
