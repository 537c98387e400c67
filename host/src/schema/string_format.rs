//! The `format` of a string field: email addresses, URLs and UUIDs.

use std::net::Ipv4Addr;

use super::field::Format;
use super::spelling::parse_uuid;

impl Format {
    pub fn accepts(self, text: &str) -> bool {
        let is_well_formed = match self {
            Format::Email => is_email(text),
            Format::Url => is_http_url(text),
            Format::Uuid => parse_uuid(text).is_some(),
        };
        is_well_formed && !text.contains(|c: char| c.is_whitespace() || c.is_control())
    }
}

fn is_http_url(text: &str) -> bool {
    url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
}

/// RFC 5321's mailbox, with RFC 6531's letters of any script, at a domain that has a dot.
fn is_email(text: &str) -> bool {
    text.rsplit_once('@').is_some_and(|(user, domain)| is_local_part(user) && is_domain(domain))
}

fn is_local_part(text: &str) -> bool {
    if let Some(quoted) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return !quoted.contains(['"', '\\', '@']);
    }

    let is_allowed = |c: char| is_letter(c) || "!#$%&'*+-/=?^_`{|}~".contains(c);
    text.split('.').all(|atom| !atom.is_empty() && atom.chars().all(is_allowed))
}

fn is_domain(text: &str) -> bool {
    if let Some(address) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        return address.parse::<Ipv4Addr>().is_ok();
    }

    let is_label = |label: &str| {
        label.starts_with(is_letter)
            && label.ends_with(is_letter)
            && label.chars().all(|c| is_letter(c) || c == '-')
    };
    text.contains('.') && text.split('.').all(is_label)
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphanumeric() || !c.is_ascii()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_email_may_have_a_tag_quotes_any_script_or_an_address() {
        for text in
            ["a.b+tag@example.com", "\"a..b\"@example.com", "zoë@bücher.de", "a@[192.0.2.1]"]
        {
            assert!(Format::Email.accepts(text), "{text}");
        }
    }

    #[test]
    fn an_email_needs_a_whole_local_part_and_a_domain_with_a_dot() {
        for text in
            ["a", "@x.io", "a@host", "a..b@x.io", "a@b@x.io", "a@-x.io", "a@x.io.", "\"a b\"@x.io"]
        {
            assert!(!Format::Email.accepts(text), "{text}");
        }
    }

    #[test]
    fn a_url_is_http_or_https_and_has_no_spaces() {
        assert!(Format::Url.accepts("https://example.com/a?b=c#d"));
        assert!(Format::Url.accepts("http://example.com:8080"));
        for text in ["example.com", "ftp://example.com", "https://", "https://example.com/a b"] {
            assert!(!Format::Url.accepts(text), "{text}");
        }
    }
}
