//! A signed JSON Web Token, taken apart. jsonwebtoken checks the signature; its own reader is not used,
//! since it passes over `crit`, and says too little of a claim that it dislikes.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::Value;

use crate::schema::json;

const MAX_DEPTH: usize = 32;

pub struct Jwt<'a> {
    pub algorithm: Algorithm,
    pub key_id: Option<String>,
    /// The header and the payload, as they were signed.
    message: &'a str,
    payload: &'a str,
    signature: &'a str,
}

fn decode_object(part: &str) -> Option<Value> {
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(part).ok()?;
    json::parse(str::from_utf8(&bytes).ok()?, MAX_DEPTH).ok().filter(Value::is_object)
}

impl<'a> Jwt<'a> {
    pub fn parse(token: &'a str) -> Result<Self, String> {
        let malformed = "it is not a signed JWT, which has three parts and a header in JSON";
        let (message, signature) = token.rsplit_once('.').ok_or(malformed)?;
        let (header, payload) =
            message.split_once('.').filter(|(_, rest)| !rest.contains('.')).ok_or(malformed)?;
        let header = decode_object(header).ok_or(malformed)?;

        // RFC 7515 forbids a token with an extension that its reader does not know, and this knows none.
        if header.get("crit").is_some() {
            return Err("its header has `crit`, and no extension is supported".into());
        }
        let name = header["alg"].as_str().unwrap_or_default();
        let algorithm =
            name.parse().map_err(|_| format!("its algorithm, `{name:.12}`, is not supported"))?;
        Ok(Self {
            algorithm,
            key_id: header["kid"].as_str().map(String::from),
            message,
            payload,
            signature,
        })
    }

    /// The claims, if `key` signed them. The key must be of the algorithm's family, or the library panics.
    pub fn claims(&self, key: &DecodingKey) -> Result<Value, String> {
        let verdict = jsonwebtoken::crypto::verify(
            self.signature,
            self.message.as_bytes(),
            key,
            self.algorithm,
        );
        if !verdict.unwrap_or(false) {
            return Err(format!("its {:?} signature does not match the key", self.algorithm));
        }
        decode_object(self.payload).ok_or("its claims are not a JSON object".into())
    }
}
