//! Which addresses a granted name may lead to.
//!
//! The rule is applied inside the resolver, so the addresses that are checked are the ones that are
//! dialled, and a name cannot change in between. A grant that is itself an address is never
//! resolved: it means just that address.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::LazyLock;

use ipnet::IpNet;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};

/// IANA's special-purpose blocks. Any IPv6 address outside 2000::/3 is special too.
static SPECIAL: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24
     192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 ::/3 4000::/2 8000::/1 2001::/23 2001:db8::/32
     2002::/16 3fff::/20"
        .split_whitespace()
        .filter_map(|block| block.parse().ok())
        .collect()
});

/// NAT64 carries an IPv4 address in the 32 bits after this.
const NAT64_PREFIX: [u16; 6] = [0x64, 0xff9b, 0, 0, 0, 0];

fn is_public(address: IpAddr) -> bool {
    let address = match address.to_canonical() {
        IpAddr::V6(v6) if v6.segments().starts_with(&NAT64_PREFIX) => {
            Ipv4Addr::from_bits(v6.to_bits() as u32).into()
        }
        address => address,
    };
    !SPECIAL.iter().any(|block| block.contains(&address))
}

fn may_lead_to(name: &str, address: IpAddr) -> bool {
    if name == "localhost" { address.is_loopback() } else { is_public(address) }
}

fn check_addresses(name: &str, addresses: Vec<SocketAddr>) -> Result<Vec<SocketAddr>, String> {
    match addresses.iter().find(|address| !may_lead_to(name, address.ip())) {
        Some(address) => Err(format!(
            "{name} resolves to the private address {}; grant that address itself to allow it",
            address.ip()
        )),
        None => Ok(addresses),
    }
}

/// The system's resolver, which fails for a name that leads to any address that it may not.
pub struct Resolver;

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            Ok(Box::new(check_addresses(name.as_str(), found)?.into_iter()) as Addrs)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(name: &str, addresses: &str) -> bool {
        check_addresses(
            name,
            addresses
                .split(' ')
                .map(|address| SocketAddr::new(address.parse().unwrap(), 0))
                .collect(),
        )
        .is_ok()
    }

    #[test]
    fn a_name_may_not_lead_to_a_private_address_in_any_spelling() {
        assert_eq!(SPECIAL.len(), 21);
        let private = "0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.9.9.9 169.254.0.1 172.16.0.1 172.31.255.255 192.168.1.1 198.19.0.1 \
                       224.0.0.1 255.255.255.255 :: ::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001::1 fc00::1 fd00::1 fe80::1 ff02::1";
        for address in private.split(' ') {
            assert!(!passes("api.example.com", address), "{address}");
        }
        for address in [
            "11.0.0.1",
            "100.128.0.1",
            "172.32.0.1",
            "::ffff:11.0.0.1",
            "64:ff9b::b00:1",
            "2600::1",
        ] {
            assert!(passes("api.example.com", address), "{address}");
        }
    }

    #[test]
    fn one_private_address_rules_out_a_name_and_localhost_is_only_loopback() {
        assert!(!passes("api.example.com", "11.0.0.1 10.0.0.1"));
        assert!(passes("localhost", "127.0.0.1 ::1"));
        assert!(!passes("localhost", "10.0.0.1") && !passes("localhost.example.com", "127.0.0.1"));
    }
}
