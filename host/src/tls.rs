//! The cryptography of outgoing TLS, and the certificate authorities that it trusts.

use std::sync::LazyLock;

use reqwest::{Client, ClientBuilder};

/// A small image may have none, and reqwest then refuses to make a client at all.
static HAS_AUTHORITIES: LazyLock<bool> = LazyLock::new(|| {
    let has_any = Client::builder().build().is_ok();
    if !has_any {
        tracing::warn!(
            "this machine has no CA certificates, so only http:// calls can succeed; install `ca-certificates`"
        );
    }
    has_any
});

/// To be called before any connection is made.
pub fn install_provider() {
    // ring is deprecated only for lacking post-quantum key exchange. It builds with no more than a C compiler.
    #[allow(deprecated)]
    rustls::crypto::ring::default_provider().install_default().ok();
}

pub fn has_authorities() -> bool {
    *HAS_AUTHORITIES
}

/// A client that trusts the machine's authorities, or nobody if it has none.
pub fn client_builder() -> ClientBuilder {
    if has_authorities() { Client::builder() } else { Client::builder().tls_certs_only([]) }
}
