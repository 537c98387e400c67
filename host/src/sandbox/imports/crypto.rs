//! The `crypto` interface. It is on the guest's clock, and is not recorded, since it always gives the same.

use ring::{digest, hmac};
use subtle::ConstantTimeEq;
use wasmtime::Result;

use crate::sandbox::bindings::v1_1::crypto::{self, Algorithm};
use crate::sandbox::state::State;

fn keyed(algorithm: Algorithm) -> hmac::Algorithm {
    match algorithm {
        Algorithm::Sha1 => hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY,
        Algorithm::Sha256 => hmac::HMAC_SHA256,
        Algorithm::Sha384 => hmac::HMAC_SHA384,
        Algorithm::Sha512 => hmac::HMAC_SHA512,
    }
}

impl crypto::Host for State {
    fn digest(&mut self, algorithm: Algorithm, data: Vec<u8>) -> Result<Vec<u8>> {
        Ok(digest::digest(keyed(algorithm).digest_algorithm(), &data).as_ref().into())
    }

    fn hmac(&mut self, algorithm: Algorithm, key: Vec<u8>, data: Vec<u8>) -> Result<Vec<u8>> {
        Ok(hmac::sign(&hmac::Key::new(keyed(algorithm), &key), &data).as_ref().into())
    }

    fn equal(&mut self, a: Vec<u8>, b: Vec<u8>) -> Result<bool> {
        Ok(a.ct_eq(&b).into())
    }
}
