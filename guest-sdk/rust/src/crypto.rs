//! The types of [`Context::digest`] and [`Context::hmac`].

use serde::Serialize;

use crate::{Context, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Algorithm {
    Sha1,
    Sha256,
    Sha384,
    Sha512,
}

/// A digest or an HMAC. It has no `==`: compare it with [`Context::constant_time_eq`].
#[derive(Clone, Debug)]
pub struct Digest(Vec<u8>);

impl Digest {
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// In lower case.
    pub fn hex(&self) -> String {
        self.0.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// In the standard alphabet, with padding.
    pub fn base64(&self) -> String {
        crate::base64::encode(&self.0)
    }
}

impl AsRef<[u8]> for Digest {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Context {
    /// An Argon2id hash with a new salt. The host makes it, off the hook's clock.
    pub fn hash_password(&self, password: &str) -> Result<String> {
        self.host.hash_password(password)
    }

    /// Takes an Argon2 or a bcrypt hash. With none, it takes as long as with one, and is false.
    pub fn verify_password(&self, password: &str, hash: Option<&str>) -> Result<bool> {
        self.host.verify_password(password, hash)
    }

    /// A token that this app accepts for `seconds`. `claims` has `sub`, and perhaps `role` or
    /// `roles`, `tenant_id`, and any others.
    pub fn sign_token(&self, claims: impl Serialize, seconds: u32) -> Result<String> {
        self.host.sign_token(&serde_json::to_string(&claims)?, seconds)
    }

    pub fn digest(&self, algorithm: Algorithm, data: impl AsRef<[u8]>) -> Digest {
        Digest(self.host.digest(algorithm, data.as_ref()))
    }

    pub fn hmac(
        &self,
        algorithm: Algorithm,
        key: impl AsRef<[u8]>,
        data: impl AsRef<[u8]>,
    ) -> Digest {
        Digest(self.host.hmac(algorithm, key.as_ref(), data.as_ref()))
    }

    /// Takes the same time wherever the two differ.
    pub fn constant_time_eq(&self, a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> bool {
        self.host.equal(a.as_ref(), b.as_ref())
    }
}
