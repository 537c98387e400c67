//! From a request's token to its user.

use std::sync::Arc;

use actix_web::HttpRequest;
use actix_web::http::header::{AUTHORIZATION, COOKIE, HOST, ORIGIN, REFERER};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header};

use super::jwks::KeyCache;
use super::jwt::Jwt;
use crate::error::{Error, Kind, Result};
use crate::schema::{Auth, Config, Cors, TokenRules, User};

pub struct Authenticator {
    secret: Option<DecodingKey>,
    keys: KeyCache,
}

/// `cause` is for the log, and must not quote the token.
pub fn refused(cause: impl std::fmt::Display) -> Error {
    Error::new(Kind::Unauthorized).because(cause).because("the token was refused")
}

/// A token whose signature an [`Authenticator`] with the same secret accepts.
pub fn sign(secret: &str, claims: &serde_json::Value) -> Result<String> {
    jsonwebtoken::encode(&Header::default(), claims, &EncodingKey::from_secret(secret.as_bytes()))
        .map_err(Error::internal)
}

impl Authenticator {
    pub fn new(secret: Option<&str>) -> Self {
        Self {
            secret: secret.map(|secret| DecodingKey::from_secret(secret.as_bytes())),
            keys: KeyCache::default(),
        }
    }

    /// On a public endpoint, a caller whose token is no good is just anonymous.
    pub(super) async fn user(
        &self,
        request: &HttpRequest,
        auth: &Auth,
        config: &Config,
    ) -> Result<Option<Arc<User>>> {
        let user = match find_token(request, config) {
            Ok(None) => return Ok(None),
            Ok(Some(token)) => self.verify(token, &config.tokens).await,
            Err(error) => Err(error),
        };
        match user {
            Err(error) if auth.public && !error.is_failure() => {
                tracing::info!(cause = error.cause(), "the caller counts as anonymous");
                Ok(None)
            }
            user => Ok(Some(Arc::new(user?))),
        }
    }

    async fn verify(&self, token: &str, rules: &TokenRules) -> Result<User> {
        let token = Jwt::parse(token).map_err(refused)?;
        let algorithm = token.algorithm;
        let claims = match (&rules.jwks_url, &self.secret) {
            (Some(url), _) => {
                token.claims(&*self.keys.find(url, token.key_id.as_deref(), algorithm).await?)
            }
            (None, Some(secret)) if algorithm == Algorithm::HS256 => token.claims(secret),
            (None, Some(_)) => Err(format!(
                "its algorithm is {algorithm:?}, and without `auth.jwks_url` only HS256 is taken"
            )),
            (None, None) => Err("JWT_SECRET is not set".into()),
        };
        rules.user(claims.map_err(refused)?, chrono::Utc::now().timestamp()).map_err(refused)
    }
}

/// The header wins over the cookie.
fn find_token<'a>(request: &'a HttpRequest, config: &Config) -> Result<Option<&'a str>> {
    let rules = &config.tokens;
    let header = request.headers().get(AUTHORIZATION);
    let parts = header.and_then(|value| value.to_str().ok()?.split_once(' '));
    if let Some((scheme, token)) = parts
        && rules.schemes.iter().any(|known| known.eq_ignore_ascii_case(scheme))
    {
        return Ok(Some(token.trim()));
    }

    match rules.cookie.as_ref().and_then(|name| cookie(request, name)) {
        // A browser adds the cookie to a request that any site makes it send.
        Some(_)
            if !request.method().is_safe() && !is_from_trusted_origin(request, &config.cors) =>
        {
            let cause = "the cookie's token was refused: the write has no `Origin` that is this host's or in `cors.origins`";
            Err(Error::new(Kind::Forbidden).because(cause))
        }
        Some(token) => Ok(Some(token)),
        None if header.is_some() => {
            Err(refused(format!("its scheme is not {}", rules.schemes.join(" or "))))
        }
        None => Ok(None),
    }
}

fn cookie<'a>(request: &'a HttpRequest, name: &str) -> Option<&'a str> {
    // Some other cookie may hold bytes that are not text.
    let pairs = request
        .headers()
        .get_all(COOKIE)
        .flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    let mut pairs = pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='));
    pairs
        .find(|(key, _)| *key == name)
        .map(|(_, value)| value.trim_matches('"'))
        .filter(|value| !value.is_empty())
}

fn is_from_trusted_origin(request: &HttpRequest, cors: &Cors) -> bool {
    let header = |name: &str| request.headers().get(name)?.to_str().ok();
    let referrer =
        || Some(url::Url::parse(header(REFERER.as_str())?).ok()?.origin().ascii_serialization());
    let origin = header(ORIGIN.as_str()).map(String::from).or_else(referrer).unwrap_or_default();

    // The browser's own word holds even where a proxy has rewritten `Host`.
    let is_own = match header("sec-fetch-site") {
        Some(site) => site == "same-origin",
        None => origin
            .split_once("://")
            .is_some_and(|(_, authority)| Some(authority) == header(HOST.as_str())),
    };
    is_own || cors.origins.contains(&origin)
}
