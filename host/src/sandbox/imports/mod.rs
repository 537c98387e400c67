//! What a guest can call, one file for each interface. Read this file first, then `jobs.rs`, a short one.
//!
//! An import has two ways to fail. An `Ok(Err(_))` is an error that the guest may catch; an `Err(_)`
//! is a trap, which ends the call whatever the guest would like.

mod assemblyscript;
mod context;
mod crypto;
pub mod errors;
mod http;
mod jobs;
mod log;
mod passwords;
mod records;
mod tokens;
mod wasi;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use wasmtime::Engine;
use wasmtime::component::Linker;

pub use wasi::{Wasi, printing_to};

use super::bindings;
use super::state::{Scope, State};
use super::world::Version;
use crate::error::Result;
use crate::schema::ModuleSettings;
use crate::store::Session;

/// A trap, an error for the guest, or a value.
pub type Answer<T> = wasmtime::Result<Result<T, bindings::errors::Error>>;

impl State {
    /// Counts a call whose answer comes from outside the guest, and makes it, records it or replays it.
    async fn import<T: Serialize + DeserializeOwned>(
        &mut self,
        call: &str,
        arguments: impl Fn() -> Value,
        real: impl AsyncFnOnce(&mut Self) -> Answer<T>,
    ) -> Answer<T> {
        self.count_call()?;
        match self.tape.clone() {
            None => real(self).await,
            Some(tape) if tape.is_playing() => tape.answer(call, arguments()),
            Some(tape) => {
                let answer = real(self).await;
                tape.note(call, arguments(), &answer);
                answer
            }
        }
    }

    /// Runs an import that uses the database, off the guest's clock. The guest may catch its error,
    /// unless the transaction is lost: that must end the call, and the host decides what follows.
    async fn transact<T: Serialize + DeserializeOwned>(
        &mut self,
        call: &str,
        arguments: &[&str],
        work: impl AsyncFnOnce(&mut Scope, &ModuleSettings) -> Result<T>,
    ) -> Answer<T> {
        self.import(call, || arguments.into(), async |state| state.use_database(work).await).await
    }

    async fn use_database<T>(
        &mut self,
        work: impl AsyncFnOnce(&mut Scope, &ModuleSettings) -> Result<T>,
    ) -> Answer<T> {
        let mut scope = Session::recovering(&mut self.scope);
        let outcome = self.meter.paused(work(&mut scope, &self.settings)).await;
        drop(scope);
        // A job has long to run, but no longer than a hook while it holds the write lock.
        if self.scope.session.is_open() {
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
    for version in Version::ALL {
        version.add_to_linker(&mut linker)?;
    }
    assemblyscript::add_to(&mut linker)?;
    Ok(linker)
}
