//! Where a caller's token is, what its claims must say, and which of them make the user.

use std::time::Duration;

use chrono::{DateTime, Utc};
use serde_json::{Value, json};

use super::{Row, User};

/// `nbf` and `iat` may be this far ahead, since a provider's clock is not ours.
const CLOCK_SKEW_SECS: f64 = 60.0;

/// The `auth` section of `tenter.yaml`.
#[derive(Clone, Debug)]
pub struct TokenRules {
    /// Where an identity provider publishes its keys. Without it, tokens are signed with `JWT_SECRET`.
    pub jwks_url: Option<String>,
    /// Those of the `Authorization` header.
    pub schemes: Vec<String>,
    pub cookie: Option<String>,
    /// If there are none, any will do.
    pub issuers: Vec<String>,
    pub audiences: Vec<String>,
    pub audience_claim: String,
    pub role_claim: String,
    pub tenant_claim: String,
    pub leeway_secs: u32,
}

impl Default for TokenRules {
    fn default() -> Self {
        Self {
            jwks_url: None,
            schemes: vec!["Bearer".into()],
            cookie: None,
            issuers: Vec::new(),
            audiences: Vec::new(),
            audience_claim: "aud".into(),
            role_claim: "role".into(),
            tenant_claim: "tenant_id".into(),
            leeway_secs: 0,
        }
    }
}

/// The claim with this whole name, else the one that its dots lead to. A name on the way may have dots
/// of its own, as a URL does.
fn claim<'a>(claims: &'a Value, name: &str) -> Option<&'a Value> {
    let nested = || {
        let mut splits = name.match_indices('.').map(|(at, _)| (&name[..at], &name[at + 1..]));
        splits.find_map(|(outer, inner)| claim(claims.get(outer)?, inner))
    };
    claims.get(name).or_else(nested).filter(|value| !value.is_null())
}

/// Text, or a whole number as text.
fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.contains('\0') => Some(text.clone()),
        Value::Number(number) if !number.is_f64() => Some(number.to_string()),
        _ => None,
    }
}

/// A claim that is text or a list of it. Empty if it is absent.
fn texts(claims: &Value, name: &str) -> Result<Vec<String>, String> {
    let values = match claim(claims, name) {
        Some(Value::Array(items)) => &items[..],
        Some(one) => std::slice::from_ref(one),
        None => &[],
    };
    values
        .iter()
        .map(text)
        .collect::<Option<_>>()
        .ok_or_else(|| format!("the claim `{name}` is neither text nor a list of it"))
}

fn optional_text(claims: &Value, name: &str) -> Result<Option<String>, String> {
    let read = |value| {
        text(value).ok_or_else(|| format!("the claim `{name}` is neither text nor a whole number"))
    };
    claim(claims, name).map(read).transpose()
}

fn time(claims: &Value, name: &str) -> Result<Option<f64>, String> {
    let read = |value: &Value| {
        value.as_f64().ok_or_else(|| format!("the claim `{name}` is not a number of seconds"))
    };
    claim(claims, name).map(read).transpose()
}

fn check_one_of(claims: &Value, name: &str, allowed: &[String]) -> Result<(), String> {
    if allowed.is_empty() {
        return Ok(());
    }
    match texts(claims, name)? {
        given if given.iter().any(|value| allowed.contains(value)) => Ok(()),
        given if given.is_empty() => Err(format!("the claim `{name}` is missing")),
        _ => Err(format!("the claim `{name}` is not {}", allowed.join(" or "))),
    }
}

impl TokenRules {
    /// The user that signed claims stand for at the time `now`, in seconds since 1970. A refusal names
    /// the claim at fault, and quotes nothing of the token.
    pub fn user(&self, claims: Value, now: i64) -> Result<User, String> {
        self.check_times(&claims, now as f64)?;
        check_one_of(&claims, "iss", &self.issuers)?;
        check_one_of(&claims, &self.audience_claim, &self.audiences)?;

        let is_for_access =
            |kind: String| ["access", "bearer"].contains(&kind.to_lowercase().as_str());
        if !optional_text(&claims, "token_type")?.is_none_or(is_for_access) {
            return Err("the claim `token_type` is neither `access` nor `Bearer`".into());
        }

        let id = optional_text(&claims, "sub")?
            .filter(|id| !id.is_empty())
            .ok_or("the claim `sub` is missing")?;
        let roles = texts(&claims, &self.role_claim)?;
        Ok(User {
            id,
            role: roles.first().cloned(),
            roles: Some(roles),
            tenant_id: optional_text(&claims, &self.tenant_claim)?,
            claims: Some(claims),
        })
    }

    /// How long the user's token will still be taken.
    pub fn time_left(&self, user: &User, now: DateTime<Utc>) -> Option<Duration> {
        let expires = time(user.claims.as_ref()?, "exp").ok()?? + f64::from(self.leeway_secs);
        // `user` is told the time in whole seconds, and takes a token throughout its last.
        let seconds = expires.floor() + 1.0 - now.timestamp_millis() as f64 / 1000.0;
        Duration::try_from_secs_f64(seconds.max(0.0)).ok()
    }

    fn check_times(&self, claims: &Value, now: f64) -> Result<(), String> {
        let expired_for = now - time(claims, "exp")?.ok_or("the claim `exp` is missing")?;
        if expired_for > f64::from(self.leeway_secs) {
            return Err(format!("the claim `exp` passed {expired_for:.0} s ago"));
        }

        for name in ["nbf", "iat"] {
            if let Some(ahead) =
                time(claims, name)?.map(|time| time - now).filter(|ahead| *ahead > CLOCK_SKEW_SECS)
            {
                return Err(format!(
                    "the claim `{name}` is {ahead:.0} s ahead of this host's clock"
                ));
            }
        }
        Ok(())
    }

    /// The claims of a token that a guest asks for. It may call the roles and the tenant by their usual
    /// names, whatever these rules call them. With no tenant named, the token is for `tenant`.
    pub fn complete(&self, mut given: Row, tenant: Option<&str>, now: i64, seconds: u32) -> Value {
        let roles = [given.shift_remove("roles"), given.shift_remove("role")];
        if let Some(roles) = roles.into_iter().flatten().find(|roles| !roles.is_null()) {
            given.insert(self.role_claim.clone(), roles);
        }
        if let Some(named) = given.shift_remove("tenant_id") {
            given.insert(self.tenant_claim.clone(), named);
        }

        let mut claims = Value::Object(given);
        if let Some(tenant) = tenant.filter(|_| claim(&claims, &self.tenant_claim).is_none()) {
            claims[&self.tenant_claim] = tenant.into();
        }

        let id = claims.get("sub").and_then(text).unwrap_or_default();
        let fixed = self.claims(&User { id, ..User::default() }, now, seconds);
        for (name, value) in fixed.as_object().into_iter().flatten() {
            claims[name] = value.clone();
        }
        claims
    }

    /// Claims that these rules take for `user`, from `now` on.
    pub fn claims(&self, user: &User, now: i64, seconds: u32) -> Value {
        let mut claims = json!({"sub": user.id, "iat": now, "exp": now + i64::from(seconds), "token_type": "access"});
        let roles = match user.roles() {
            [] => None,
            [only] => Some(json!(only)),
            several => Some(json!(several)),
        };

        let optional = [
            (self.role_claim.as_str(), roles),
            (&self.tenant_claim, user.tenant_id.as_deref().map(Value::from)),
            ("iss", self.issuers.first().map(|issuer| json!(issuer))),
            (&self.audience_claim, self.audiences.first().map(|audience| json!(audience))),
        ];
        for (name, value) in optional {
            if let Some(value) = value {
                claims[name] = value;
            }
        }
        claims
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: i64 = 1000;

    #[test]
    fn a_claim_is_found_by_its_whole_name_and_else_by_its_dots() {
        let claims = json!({"a.b": 1, "a": {"b": 2, "c": 3, "my.app": {"roles": 4}}, "https://x.io/claims": {"role": 5}});
        for (name, value) in
            [("a.b", 1), ("a.c", 3), ("a.my.app.roles", 4), ("https://x.io/claims.role", 5)]
        {
            assert_eq!(claim(&claims, name), Some(&json!(value)), "{name}");
        }
        assert_eq!(claim(&claims, "a.c.d"), None);
    }

    #[test]
    fn the_clock_has_leeway_ahead_and_by_default_none_behind() {
        let accepts = |rules: &TokenRules, name: &str, time: i64| {
            let mut claims = json!({"sub": "u", "exp": NOW});
            claims[name] = time.into();
            rules.user(claims, NOW).is_ok()
        };
        let usual = TokenRules::default();
        assert!(accepts(&usual, "nbf", NOW + 60) && !accepts(&usual, "nbf", NOW + 61));
        assert!(accepts(&usual, "iat", NOW + 60) && !accepts(&usual, "iat", NOW + 61));
        assert!(!accepts(&usual, "exp", NOW - 1));

        let lenient = TokenRules { leeway_secs: 30, ..usual };
        assert!(accepts(&lenient, "exp", NOW - 30) && !accepts(&lenient, "exp", NOW - 31));
    }
}
