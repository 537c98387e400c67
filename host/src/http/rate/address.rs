//! Which network an anonymous request came from, behind any trusted proxies.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;

const IPV4_PREFIX: u8 = 32;
/// An IPv6 caller has a whole /64 to choose from.
const IPV6_PREFIX: u8 = 64;

/// `forwarded_for` is the `X-Forwarded-For` lines, in order. They are read from the end, since only
/// a trusted proxy is believed about who called it.
pub fn client_network<'a>(
    peer: IpAddr,
    forwarded_for: impl Iterator<Item = &'a [u8]>,
    proxies: &[IpNet],
) -> Option<IpNet> {
    let lines: Vec<_> = forwarded_for.map(String::from_utf8_lossy).collect();
    let mut hops = lines.iter().flat_map(|line| line.split(',')).map(str::trim);

    let mut client = peer.to_canonical();
    while proxies.iter().any(|proxy| proxy.contains(&client))
        && let Some(hop) = hops.next_back().and_then(parse_hop)
    {
        client = hop.to_canonical();
    }

    let prefix = if client.is_ipv4() { IPV4_PREFIX } else { IPV6_PREFIX };
    IpNet::new(client, prefix).ok().map(|network| network.trunc())
}

/// Some proxies add the port.
fn parse_hop(hop: &str) -> Option<IpAddr> {
    hop.parse().ok().or_else(|| Some(hop.parse::<SocketAddr>().ok()?.ip()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The client's network, where all of 10.0.0.0/8 is trusted.
    fn client(peer: &str, forwarded_for: &[&str]) -> String {
        let proxies = ["10.0.0.0/8".parse().unwrap()];
        let lines = forwarded_for.iter().map(|line| line.as_bytes());
        client_network(peer.parse().unwrap(), lines, &proxies).unwrap().to_string()
    }

    #[test]
    fn a_peer_that_is_not_a_trusted_proxy_is_the_client() {
        assert_eq!(client("192.0.2.1", &["198.51.100.7"]), "192.0.2.1/32");
    }

    #[test]
    fn the_client_is_the_last_hop_that_is_not_a_trusted_proxy() {
        assert_eq!(client("10.0.0.1", &["192.0.2.1, 198.51.100.7, 10.0.0.2"]), "198.51.100.7/32");
    }

    #[test]
    fn several_header_lines_are_one_list() {
        assert_eq!(
            client("10.0.0.1", &["192.0.2.1", "198.51.100.7", "10.0.0.2"]),
            "198.51.100.7/32"
        );
    }

    #[test]
    fn a_proxy_that_names_no_readable_caller_is_the_client() {
        assert_eq!(client("10.0.0.1", &[]), "10.0.0.1/32");
        assert_eq!(client("10.0.0.1", &["192.0.2.1, unknown"]), "10.0.0.1/32");
    }

    #[test]
    fn a_hop_may_have_a_port() {
        assert_eq!(client("10.0.0.1", &["192.0.2.1:4711"]), "192.0.2.1/32");
        assert_eq!(client("10.0.0.1", &["[2001:db8::1]:4711"]), "2001:db8::/64");
    }

    #[test]
    fn an_ipv6_client_is_its_whole_subnet() {
        assert_eq!(client("2001:db8:1:2:3:4:5:6", &[]), "2001:db8:1:2::/64");
    }

    #[test]
    fn an_ipv4_address_mapped_into_ipv6_counts_as_ipv4() {
        assert_eq!(client("::ffff:10.0.0.1", &["::ffff:192.0.2.1"]), "192.0.2.1/32");
    }
}
