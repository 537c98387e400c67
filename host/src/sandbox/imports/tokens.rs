//! The `tokens` interface.

use serde_json::Value;

use super::Answer;
use super::errors::{missing_grant, to_guest};
use super::records::parse;
use crate::error::{Error, Result};
use crate::sandbox::bindings::v1_1::tokens;
use crate::sandbox::state::State;
use crate::schema::Tenancy;

impl State {
    fn token(&self, given: &str, seconds: u32) -> Result<String> {
        let grant = self.settings.tokens.as_ref().ok_or_else(|| missing_grant("tokens", "ROLE"))?;
        let signer =
            self.signer.as_ref().ok_or_else(|| Error::internal("JWT_SECRET is not set"))?;
        let Value::Object(given) = parse(given)? else {
            return Err(Error::internal("a token's claims must be a JSON object"));
        };

        let caller = self.scope.session.user();
        let own_tenant = caller.and_then(|caller| caller.tenant());
        let now = chrono::Utc::now().timestamp();
        let claims = grant.rules.complete(given, own_tenant, now, seconds);

        // Whatever the claims are called, this is who the token will stand for.
        let unfit = |why| Error::internal(format!("the token would be refused: {why}"));
        let holder = grant.rules.user(claims.clone(), now).map_err(unfit)?;
        if let Some(role) = holder.roles().iter().find(|role| !grant.roles.contains(role)) {
            return Err(missing_grant("tokens", role));
        }

        let may_swap = grant.any_tenant || Tenancy::of(caller) == Tenancy::All;
        if !may_swap && holder.tenant().is_some_and(|tenant| Some(tenant) != own_tenant) {
            return Err(Error::internal(
                "the token is for another tenant than the caller's: that needs `tokens_any_tenant: true` under `modules` in tenter.yaml",
            ));
        }
        signer(&claims)
    }
}

impl tokens::Host for State {
    async fn sign(&mut self, claims: String, seconds: u32) -> Answer<String> {
        self.check_context_size(claims.len())?;
        let real = async |state: &mut Self| Ok(state.token(&claims, seconds).map_err(to_guest));
        self.import("tokens.sign", || serde_json::json!([claims, seconds]), real).await
    }
}
