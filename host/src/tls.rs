//! The certificate authorities that outgoing HTTPS trusts.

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

pub fn has_authorities() -> bool {
    *HAS_AUTHORITIES
}

/// A client that trusts the machine's authorities, or nobody if it has none.
pub fn client_builder() -> ClientBuilder {
    if has_authorities() { Client::builder() } else { Client::builder().tls_certs_only([]) }
}
