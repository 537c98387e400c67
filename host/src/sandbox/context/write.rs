//! A guest's writes to the context.

use serde_json::{Value, json};

use super::pointer::{find_or_create, remove, split, unescape};
use super::{Context, Phase};
use crate::schema::json;

/// The host's own headers, and those that say where a message ends.
const RESERVED_HEADERS: &str = "connection content-encoding content-length keep-alive proxy-connection te trailer \
                                transfer-encoding upgrade x-request-id";
const MAX_HEADER_NAME_BYTES: usize = 256;
/// Measuring takes time in step with the whole context, so it is done once for this many bytes written.
const MEASURE_EVERY_BYTES: usize = 16 << 10;
/// The bytes of the host's memory that count as one byte of the context.
const MEMORY_PER_BYTE: usize = 16;

impl Context {
    /// Writes or removes the value at `pointer`. A refusal changes nothing, and says why without
    /// quoting the value.
    pub fn set(&mut self, pointer: &str, text: Option<&str>) -> Result<(), String> {
        let (name, rest) = split(pointer).ok_or("a pointer starts with `/`")?;
        let value = parse_value(rest, text)?;

        let member = match (name, self.phase) {
            ("input", Phase::Before) => &mut self.input,
            ("data", Phase::After | Phase::Handler) => &mut self.data,
            ("filter", Phase::Before) => &mut self.filter,
            ("response", Phase::After | Phase::Handler) => &mut self.response,
            ("session", _) => &mut self.session,
            ("response_extras", _) => &mut self.response_extras,
            ("response_headers", _) => {
                if let Some(value) = &value {
                    check_headers(rest, value)?;
                }
                &mut self.response_headers
            }
            ("status", Phase::Handler) => {
                self.status = value.map(|value| parse_status(rest, &value)).transpose()?;
                return Ok(());
            }
            _ => return Err(format!("it is not writable in the {} phase", self.phase.name())),
        };

        match (rest, value) {
            ("", value) if name == "data" => *member = value.unwrap_or_default(),
            ("", None | Some(Value::Null)) if matches!(name, "filter" | "response") => {
                *member = Value::Null
            }
            ("", None) => *member = json!({}),
            ("", Some(object @ Value::Object(_))) => *member = object,
            ("", Some(_)) => return Err("it must be an object".into()),
            (_, Some(value)) => *find_or_create(member, rest)? = value,
            (_, None) => remove(member, rest),
        }

        self.unmeasured_bytes += pointer.len() + text.map_or(0, str::len);
        Ok(())
    }

    /// The size of the writable members, if enough has been written since they were last measured. Many
    /// tiny values count for more than their text, since they take far more of the host's memory.
    pub fn measure_if_due(&mut self) -> Option<usize> {
        if self.unmeasured_bytes < MEASURE_EVERY_BYTES {
            return None;
        }
        self.unmeasured_bytes = 0;

        let members = [
            &self.input,
            &self.data,
            &self.filter,
            &self.response,
            &self.session,
            &self.response_headers,
            &self.response_extras,
        ];
        let size = |member| json::weight(member).max(json::footprint(member) / MEMORY_PER_BYTE);
        Some(members.into_iter().map(size).sum())
    }
}

/// The value to write at `pointer` within a member. The two together may nest only so deep.
fn parse_value(pointer: &str, text: Option<&str>) -> Result<Option<Value>, String> {
    let levels = pointer.matches('/').count();
    let depth = json::MAX_DEPTH.checked_sub(levels).ok_or("the pointer is too deep")?;

    let Some(text) = text else { return Ok(None) };
    json::parse(text, depth).map(Some).map_err(|error| format!("invalid JSON: {error}"))
}

/// Checks a write of `value` at `pointer` within `/status`.
fn parse_status(pointer: &str, value: &Value) -> Result<u16, &'static str> {
    match value.as_u64() {
        Some(status @ 200..=399) if pointer.is_empty() => Ok(status as u16),
        _ => Err("it must be from 200 to 399"),
    }
}

/// Checks a write of `value` at `pointer` within `/response_headers`.
fn check_headers(pointer: &str, value: &Value) -> Result<(), String> {
    if let Some(name) = pointer.strip_prefix('/') {
        return check_header(&unescape(name), value);
    }

    for (name, value) in value.as_object().into_iter().flatten() {
        check_header(name, value)?;
    }
    Ok(())
}

fn check_header(name: &str, value: &Value) -> Result<(), String> {
    let is_token =
        name.bytes().all(|b| b.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&b));
    if !is_token || !(1..=MAX_HEADER_NAME_BYTES).contains(&name.len()) {
        return Err("a header's name is malformed".into());
    }

    if RESERVED_HEADERS.split_whitespace().any(|reserved| reserved.eq_ignore_ascii_case(name)) {
        return Err(format!("the header `{name}` is the host's to set"));
    }

    let is_valid = match value {
        Value::Array(values) => values.iter().all(is_one_line),
        value => is_one_line(value),
    };
    if !is_valid {
        return Err(format!("the header `{name}` must be one line of text, or a list of such"));
    }
    Ok(())
}

fn is_one_line(value: &Value) -> bool {
    value.as_str().is_some_and(|text| !text.contains(|c: char| c.is_control() && c != '\t'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(phase: Phase, pointer: &str, text: &str) -> Result<(), String> {
        Context { phase, ..Context::default() }.set(pointer, Some(text))
    }

    #[test]
    fn the_phase_decides_what_is_writable() {
        assert_eq!(set(Phase::Before, "/input/a", "1"), Ok(()));
        assert_eq!(set(Phase::After, "/data/a", "1"), Ok(()));
        assert_eq!(
            set(Phase::After, "/input/a", "1").unwrap_err(),
            "it is not writable in the after phase"
        );
    }

    #[test]
    fn only_data_may_become_something_other_than_an_object() {
        assert_eq!(set(Phase::Handler, "/data", "[]"), Ok(()));
        assert_eq!(set(Phase::Handler, "/session", "[]").unwrap_err(), "it must be an object");
    }

    #[test]
    fn a_handler_may_set_only_a_status_of_success_or_redirection() {
        assert_eq!(set(Phase::Handler, "/status", "299"), Ok(()));
        assert!(set(Phase::Handler, "/status", "400").is_err());
        assert!(set(Phase::Handler, "/status/a", "200").is_err());
    }

    #[test]
    fn a_header_is_one_line_under_a_name_that_is_not_reserved() {
        assert_eq!(set(Phase::After, "/response_headers/x-a", r#"["1", "2"]"#), Ok(()));
        assert!(set(Phase::After, "/response_headers/x-a", r#""1\n2""#).is_err());
        assert!(set(Phase::After, "/response_headers", r#"{"Content-Length": "1"}"#).is_err());
    }
}
