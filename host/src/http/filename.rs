//! The name that a client gives the file in a part of a multipart body.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use multer::Field;
use percent_encoding::percent_decode;

const MAX_CHARS: usize = 255;

/// None for a part that is not a file.
pub fn of(part: &Field) -> Option<String> {
    let disposition = part.headers().get("content-disposition")?.as_bytes();
    extended(disposition)
        .or_else(|| part.file_name().map(String::from))
        .or_else(|| legacy(disposition))
}

/// The name without folders or control characters.
pub fn clean(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    name.chars().filter(|c| !c.is_control()).take(MAX_CHARS).collect()
}

/// `filename*=utf-8''%C3%A9.txt`, of RFC 8187. .NET sends it beside a `filename` that is of no use.
fn extended(disposition: &[u8]) -> Option<String> {
    let mut parts = parameter(disposition, "filename*")?.splitn(3, |&byte| byte == b'\'');
    let encoding = Encoding::for_label(parts.next()?).unwrap_or(UTF_8);
    let _language = parts.next()?;

    let bytes: Vec<_> = percent_decode(parts.next()?).collect();
    let (name, _) = encoding.decode_without_bom_handling(&bytes);
    (!name.is_empty()).then(|| name.into_owned())
}

/// A `filename` that the parser passed over, as it does one that is not UTF-8. HTTP's headers were Latin-1.
fn legacy(disposition: &[u8]) -> Option<String> {
    let bytes = parameter(disposition, "filename")?;
    let encoding = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    Some(encoding.decode_without_bom_handling(bytes).0.into_owned())
}

/// A parameter's value, without its quotes.
fn parameter<'a>(disposition: &'a [u8], wanted: &str) -> Option<&'a [u8]> {
    let mut is_quoted = false;
    let mut previous = 0;
    let mut parameters = disposition.split(|&byte| {
        is_quoted ^= byte == b'"' && previous != b'\\';
        previous = byte;
        byte == b';' && !is_quoted
    });

    let value = parameters.find_map(|parameter| {
        let (name, rest) = parameter.split_at(memchr::memchr(b'=', parameter)?);
        name.trim_ascii().eq_ignore_ascii_case(wanted.as_bytes()).then(|| rest[1..].trim_ascii())
    })?;
    Some(value.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filename_loses_its_folders_and_control_characters() {
        assert_eq!(clean("photos/2024/cat.png"), "cat.png");
        assert_eq!(clean("C:\\photos\\cat\r\n.png"), "cat.png");
    }

    #[test]
    fn a_long_filename_is_cut_by_characters() {
        assert_eq!(clean(&"é".repeat(300)), "é".repeat(255));
    }

    #[test]
    fn a_parameter_is_not_looked_for_inside_quotes() {
        let disposition = br#"form-data; name="a; filename=b"; filename="c;d.txt""#;
        assert_eq!(legacy(disposition).unwrap(), "c;d.txt");
        assert_eq!(extended(disposition), None);
    }
}
