//! Bytes to text, for every file and body that a user hands over. Nothing is guessed.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

/// The Jaro-Winkler similarity above which a word is worth suggesting.
const MIN_LIKENESS: f64 = 0.7;

/// Why some bytes are not text, and where that shows first.
#[derive(Debug)]
pub struct NotText {
    pub line: usize,
    pub reason: String,
}

/// Decodes by the byte-order mark if there is one, else by the declared `charset`, else as UTF-8.
pub fn decode<'a>(
    bytes: &'a [u8],
    charset: Option<&'static Encoding>,
) -> Result<Cow<'a, str>, NotText> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((charset.unwrap_or(UTF_8), 0));
    let bytes = &bytes[mark..];

    let fault = |before: &str, reason: String| NotText { line: before.split('\n').count(), reason };
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) else {
        let (lossy, _) = encoding.decode_without_bom_handling(bytes);
        let before = lossy.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        let name = encoding.name();
        return Err(fault(
            before,
            format!("is not valid {name}: a legacy code page must be saved as UTF-8"),
        ));
    };

    if let Some(nul) = text.find('\0') {
        let reason = "has a NUL byte: it is binary, UTF-32, or UTF-16 without a byte-order mark";
        return Err(fault(&text[..nul], reason.into()));
    }
    Ok(text)
}

/// Decodes a file, and makes every line end a line feed.
pub fn decode_file(bytes: &[u8]) -> Result<String, NotText> {
    Ok(decode(bytes, None)?.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The end of a sentence that offers the known word nearest to `word`, if one is near.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word = word.to_lowercase();
    known
        .into_iter()
        .map(|option| (strsim::jaro_winkler(&word, &option.to_lowercase()), option))
        .filter(|(likeness, _)| *likeness > MIN_LIKENESS)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, option)| format!("; did you mean `{option}`?"))
        .unwrap_or_default()
}
