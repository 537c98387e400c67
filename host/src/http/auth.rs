//! From a bearer token to a user.

use std::sync::Arc;

use actix_web::HttpRequest;
use actix_web::http::header::AUTHORIZATION;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde_json::{Value, json};

use super::jwks::KeyCache;
use crate::error::{Error, Kind, Result};
use crate::schema::{Auth, Jwks, User};

pub struct Authenticator {
    secret: Option<(DecodingKey, Validation)>,
    keys: KeyCache,
}

pub fn refused(cause: impl std::fmt::Display) -> Error {
    Error::new(Kind::Unauthorized).because(cause).because("the token was refused")
}

fn validation(algorithm: Algorithm) -> Validation {
    let mut validation = Validation::new(algorithm);
    (validation.leeway, validation.validate_nbf, validation.validate_aud) = (0, true, false);
    validation
}

/// A token that an [`Authenticator`] with the same secret accepts.
pub fn sign(secret: &str, user: &User, seconds: u32) -> Result<String> {
    let now = chrono::Utc::now().timestamp();
    let mut claims = json!({"sub": user.id, "role": user.role, "iat": now, "exp": now + i64::from(seconds), "token_type": "access"});
    if let Some(tenant) = &user.tenant_id {
        claims["tenant_id"] = json!(tenant);
    }
    jsonwebtoken::encode(&Header::default(), &claims, &EncodingKey::from_secret(secret.as_bytes()))
        .map_err(Error::internal)
}

impl Authenticator {
    pub fn new(secret: Option<&str>) -> Self {
        let secret = secret.map(|secret| {
            (DecodingKey::from_secret(secret.as_bytes()), validation(Algorithm::HS256))
        });
        Self { secret, keys: KeyCache::default() }
    }

    /// On a public endpoint, a caller whose token is no good is just anonymous.
    pub(super) async fn user(
        &self,
        request: &HttpRequest,
        auth: &Auth,
        provider: Option<&Jwks>,
    ) -> Result<Option<Arc<User>>> {
        let header = request
            .headers()
            .get(AUTHORIZATION)
            .and_then(|value| value.to_str().ok()?.split_once(' '));
        let Some((_, token)) = header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        else {
            return Ok(None);
        };
        match self.verify(token.trim(), provider).await {
            Err(error) if auth.public && error.is(Kind::Unauthorized) => Ok(None),
            user => user.map(|user| Some(Arc::new(user))),
        }
    }

    async fn verify(&self, token: &str, provider: Option<&Jwks>) -> Result<User> {
        let claims = |key, validation| {
            jsonwebtoken::decode::<Value>(token, key, validation)
                .map(|data| data.claims)
                .map_err(refused)
        };
        let Some(provider) = provider else {
            let (key, validation) =
                self.secret.as_ref().ok_or_else(|| refused("JWT_SECRET is not set"))?;
            let claims = claims(key, validation)?;
            return user(&claims, "role", "tenant_id")
                .filter(|_| claims["role"].is_string())
                .ok_or_else(|| refused("its claims do not fit"));
        };
        let header = jsonwebtoken::decode_header(token).map_err(refused)?;
        // A published key must never be taken for a shared secret.
        if matches!(header.alg, Algorithm::HS256 | Algorithm::HS384 | Algorithm::HS512) {
            return Err(refused("it is not signed with the provider's key"));
        }
        let key = self.keys.find(&provider.url, header.kid.as_deref()).await?;
        let mut rules = validation(header.alg);
        rules.validate_aud = true;
        rules.set_required_spec_claims(&["exp", "iss", "aud"]);
        rules.set_issuer(&[&provider.issuer]);
        rules.set_audience(&[&provider.audience]);
        user(&claims(&key, &rules)?, &provider.role_claim, &provider.tenant_claim)
            .ok_or_else(|| refused("its claims do not fit"))
    }
}

/// A provider's user may have no role, and can still own rows.
fn user(claims: &Value, role: &str, tenant: &str) -> Option<User> {
    let text = |name: &str| match &claims[name] {
        Value::Null => Some(None),
        Value::Number(number) if !number.is_f64() => Some(Some(number.to_string())),
        value => {
            value.as_str().filter(|text| !text.contains('\0')).map(|text| Some(text.to_owned()))
        }
    };
    text("token_type")?.is_none_or(|kind| kind == "access").then_some(())?;
    Some(User {
        id: text("sub")?.filter(|id| !id.is_empty())?,
        role: text(role)?.unwrap_or_default(),
        tenant_id: text(tenant)?,
    })
}
