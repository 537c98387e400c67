//! The `passwords` interface.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Answer;
use super::errors::to_guest;
use crate::error::Result;
use crate::sandbox::bindings::v1_1::passwords;
use crate::sandbox::hashing::{self, Priority};
use crate::sandbox::state::State;

impl State {
    /// Does `work` off the guest's clock. If the host is too busy for it, that ends the request.
    async fn hash_apart<T: Serialize + DeserializeOwned + Send + 'static>(
        &mut self,
        call: &str,
        arguments: Value,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Answer<T> {
        let real = async |state: &mut Self| {
            let priority =
                if state.scope.session.is_open() { Priority::High } else { Priority::Low };
            let outcome = state.meter.paused(hashing::in_turn(priority, work)).await?;
            Ok(outcome.map_err(to_guest))
        };
        self.import(call, || arguments.clone(), real).await
    }
}

// A recording masks what is under a name such as these.
impl passwords::Host for State {
    async fn hash(&mut self, password: String) -> Answer<String> {
        let arguments = json!([{"password": password}]);
        self.hash_apart("passwords.hash", arguments, move || hashing::hash(&password)).await
    }

    async fn verify(&mut self, password: String, hash: Option<String>) -> Answer<bool> {
        let arguments = json!([{"password": password, "password_hash": hash}]);
        let work = move || hashing::verify(&password, hash.as_deref());
        self.hash_apart("passwords.verify", arguments, work).await
    }
}
