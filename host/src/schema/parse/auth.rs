//! Who may call.

use crate::schema::keys::config::{AUTH, CORS};
use crate::schema::node::{Keys, Node};
use crate::schema::{Auth, Code, Cors, Report, TokenRules};

pub fn parse_auth(node: &Node, report: &Report) -> Auth {
    let words: Vec<_> = node.one_or_many().iter().filter_map(|node| node.text(report)).collect();
    let public = words.contains(&"public");
    if words.is_empty() || words.contains(&"") || public && words.len() > 1 {
        report.error(
            Code::InvalidAuth,
            &node.at,
            "`auth` must be `public` alone, or one or more roles",
        );
    }

    let roles = words.iter().filter(|word| !["public", "signed_in", "owner"].contains(word));
    Auth {
        public,
        signed_in: words.contains(&"signed_in"),
        owner: words.contains(&"owner"),
        roles: roles.map(|role| role.to_string()).collect(),
    }
}

/// The `auth` section of `tenter.yaml`.
pub fn parse_token_rules(config: &Keys) -> TokenRules {
    let keys = config.section("auth", &AUTH);
    let usual = TokenRules::default();
    let name_or = |key, usual: String| keys.text(key).map_or(usual, String::from);
    let schemes: Vec<_> =
        keys.list("schemes").iter().filter_map(|node| parse_word(node, keys.report)).collect();

    let rules = TokenRules {
        jwks_url: keys.get("jwks_url").and_then(|node| parse_jwks_url(node, keys.report)),
        schemes: if schemes.is_empty() { usual.schemes } else { schemes },
        cookie: keys.get("cookie").and_then(|node| parse_word(node, keys.report)),
        issuers: keys.texts("issuer"),
        audiences: keys.texts("audience"),
        audience_claim: name_or("audience_claim", usual.audience_claim),
        role_claim: name_or("role_claim", usual.role_claim),
        tenant_claim: name_or("tenant_claim", usual.tenant_claim),
        leeway_secs: keys.within("leeway_secs", 0..=3600).unwrap_or(usual.leeway_secs),
    };

    // A provider may sign for all its customers with the same keys.
    if rules.jwks_url.is_some() && rules.issuers.is_empty() {
        keys.report.error(Code::MissingKey, keys.at, "`issuer` is missing");
    }
    if rules.jwks_url.is_some() && rules.audiences.is_empty() {
        keys.report.warn(
            keys.at,
            "there is no `audience`, so this issuer's tokens for any other app are accepted too",
        );
    }

    if rules.audiences.is_empty() {
        keys.warn_unused("audience_claim", "there is no `audience`");
    }
    rules
}

/// The name of a scheme or of a cookie.
fn parse_word(node: &Node, report: &Report) -> Option<String> {
    let word = node.text(report)?;
    let is_token = |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&byte);
    if word.is_empty() || !word.bytes().all(is_token) {
        return node.expected("one word", report);
    }
    Some(word.into())
}

fn parse_jwks_url(node: &Node, report: &Report) -> Option<String> {
    match url::Url::parse(node.name()).as_ref().map(url::Url::scheme) {
        Ok("https") => {}
        Ok("http") => {
            report.warn(&node.at, "`jwks_url` is not https, so the network can forge its keys")
        }
        _ => return node.expected("an https URL", report),
    }
    Some(node.name().into())
}

pub fn parse_cors(config: &Keys) -> Cors {
    let keys = config.section("cors", &CORS);
    let origin = |node: &Node| match node.name() {
        "*" => Some("*".into()),
        text => app_origin(text).or_else(|| super::config::parse_origin(node, keys.report)),
    };

    let cors = Cors {
        origins: keys.list("origins").iter().filter_map(origin).collect(),
        credentials: keys.flag("credentials"),
    };

    if cors.credentials && cors.origins.iter().any(|origin| origin == "*") {
        keys.report.error(
            Code::ConflictingSettings,
            keys.at,
            "`credentials` cannot go with `*`, which would let any site act as its visitors",
        );
    }
    cors
}

/// The origin of an app's own scheme, such as `capacitor://localhost`.
fn app_origin(text: &str) -> Option<String> {
    let url = url::Url::parse(text).ok().filter(|url| !url.is_special() && !text.contains('*'))?;
    let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
    let origin = format!("{}://{}{port}", url.scheme(), url.host_str()?);
    (url.as_str().trim_end_matches('/') == origin).then_some(origin)
}
