//! What a guest can call, one file for each interface.
//!
//! An import has two ways to fail. An `Ok(Err(_))` is an error that the guest may catch; an `Err(_)`
//! is a trap, which ends the call whatever the guest would like.

mod assemblyscript;
mod context;
pub mod errors;
mod http;
mod jobs;
mod log;
mod records;
mod wasi;

use wasmtime::Engine;
use wasmtime::component::{HasSelf, Linker};

pub use wasi::Wasi;

use super::bindings;
use super::state::{Scope, State};
use crate::error::Result;
use crate::schema::ModuleSettings;

type Answer<T> = wasmtime::Result<Result<T, bindings::errors::Error>>;

impl State {
    /// Runs an import that uses the database, off the guest's clock. The guest may catch its error,
    /// unless the transaction is lost: that must end the call, and the host decides what follows.
    async fn transact<T>(
        &mut self,
        work: impl AsyncFnOnce(&mut Scope, &ModuleSettings) -> Result<T>,
    ) -> Answer<T> {
        self.count_call()?;
        self.scope.session.forgiving = true;
        let outcome = self.meter.excuse(work(&mut self.scope, &self.settings)).await;
        self.scope.session.forgiving = false;
        // A job has long to run, but no longer than a hook while it holds the write lock.
        if self.scope.session.in_write() {
            self.meter.shorten(self.settings.timeout);
        }
        match self.scope.session.broken() {
            Some(error) => Err(error.clone().into()),
            None => Ok(outcome.map_err(errors::to_guest)),
        }
    }
}

pub fn linker(engine: &Engine) -> wasmtime::Result<Linker<State>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    bindings::Controller::add_to_linker::<_, HasSelf<_>>(&mut linker, |state| state)?;
    assemblyscript::add_to(&mut linker)?;
    Ok(linker)
}
