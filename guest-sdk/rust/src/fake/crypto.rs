//! Hashes and tokens that a test can read, and digests that it supplies.

use serde_json::{Value, from_str, json};

use super::Host;
use crate::Result;
use crate::crypto::Algorithm;

impl Host {
    pub fn hash_password(&self, password: &str) -> Result<String> {
        self.call_or("hash", "password", json!(password), hash_of(password))
    }

    pub fn verify_password(&self, password: &str, hash: Option<&str>) -> Result<bool> {
        let matches = hash == Some(&hash_of(password));
        self.call_or("verify", "password", json!([password, hash]), matches)
    }

    pub fn sign_token(&self, claims: &str, seconds: u32) -> Result<String> {
        let arguments = json!([from_str::<Value>(claims)?, seconds]);
        self.call_or("sign", "token", arguments, format!("token:{claims}"))
    }

    pub fn digest(&self, algorithm: Algorithm, data: &[u8]) -> Vec<u8> {
        self.supplied("digest", algorithm, json!(String::from_utf8_lossy(data)))
    }

    pub fn hmac(&self, algorithm: Algorithm, key: &[u8], data: &[u8]) -> Vec<u8> {
        self.supplied("hmac", algorithm, json!([key, data].map(String::from_utf8_lossy)))
    }

    pub fn equal(&self, a: &[u8], b: &[u8]) -> bool {
        a == b
    }

    /// The real calls cannot fail, so a missing answer is a panic.
    fn supplied(&self, verb: &str, algorithm: Algorithm, arguments: Value) -> Vec<u8> {
        let subject = format!("{algorithm:?}").to_lowercase();
        let answer = self.call(verb, &subject, arguments).unwrap_or_else(|error| panic!("{error}"));

        let bytes = answer.as_str().and_then(from_hex);
        bytes.unwrap_or_else(|| panic!("the answer for `{verb} {subject}` is not hex"))
    }
}

fn hash_of(password: &str) -> String {
    format!("hash:{password}")
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let byte = |at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok();
    (0..text.len()).step_by(2).map(byte).collect()
}
