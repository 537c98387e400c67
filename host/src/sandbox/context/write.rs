//! A guest's writes to the context.

use serde_json::{Map, Value, json};

use super::{Context, Phase, index, split, unescape};
use crate::schema::json;

/// The host's own headers, and those that say where a message ends.
const RESERVED_HEADERS: &str = "connection content-encoding content-length keep-alive proxy-connection te trailer \
                                transfer-encoding upgrade x-request-id";
/// Weighing takes time in step with the whole context, so it is done once for this many bytes written.
const WEIGH_EVERY: usize = 16 << 10;

impl Context {
    /// Writes or removes the value at `pointer`. A refusal changes nothing, and says why without
    /// quoting the value.
    pub fn set(&mut self, pointer: &str, text: Option<&str>) -> Result<(), String> {
        let (name, rest) = split(pointer).ok_or("a pointer starts with `/`")?;
        let depth = json::MAX_DEPTH
            .checked_sub(rest.matches('/').count())
            .ok_or("the pointer is too deep")?;
        let value = text
            .map(|text| json::parse(text, depth))
            .transpose()
            .map_err(|error| format!("invalid JSON: {error}"))?;
        let member = match (name, self.phase) {
            ("input", Phase::Before) => &mut self.input,
            ("data", Phase::After | Phase::Handler) => &mut self.data,
            ("session", _) => &mut self.session,
            ("response_extras", _) => &mut self.response_extras,
            ("response_headers", _) => {
                value.as_ref().map_or(Ok(()), |value| check_headers(rest, value))?;
                &mut self.response_headers
            }
            ("status", Phase::Handler) => {
                let success = |value: Value| {
                    value.as_u64().filter(|status| rest.is_empty() && (200..300).contains(status))
                };
                self.status = value
                    .map(|value| {
                        success(value)
                            .map(|status| status as u16)
                            .ok_or("it must be from 200 to 299")
                    })
                    .transpose()?;
                return Ok(());
            }
            _ => return Err(format!("it is not writable in the {} phase", self.phase.name())),
        };
        match (rest, value) {
            ("", value) if name == "data" => *member = value.unwrap_or_default(),
            ("", value @ (None | Some(Value::Object(_)))) => *member = value.unwrap_or(json!({})),
            ("", _) => return Err("it must be an object".into()),
            (_, Some(value)) => *place(member, rest)? = value,
            (_, None) => remove(member, rest),
        }
        self.unweighed += pointer.len() + text.map_or(0, str::len);
        Ok(())
    }

    /// The size of the writable members, if enough has been written since they were last weighed. Many
    /// tiny values count for more than their text, since they take far more of the host's memory.
    pub fn weigh(&mut self) -> Option<usize> {
        (self.unweighed >= WEIGH_EVERY).then(|| {
            self.unweighed = 0;
            [&self.input, &self.data, &self.session, &self.response_headers, &self.response_extras]
                .map(|member| json::weight(member).max(json::footprint(member) / 16))
                .iter()
                .sum()
        })
    }
}

/// Where `pointer` leads. What is missing on the way is made, and nothing can fail after that.
fn place<'a>(parent: &'a mut Value, pointer: &str) -> Result<&'a mut Value, &'static str> {
    let Some((token, rest)) = split(pointer) else { return Ok(parent) };
    if parent.is_null() {
        *parent = Value::Object(Map::new());
    }
    match parent {
        Value::Object(map) => place(map.entry(unescape(token)).or_insert(Value::Null), rest),
        Value::Array(items) => {
            let at = if token == "-" {
                items.len()
            } else {
                index(token).ok_or("an array's index is a number or `-`")?
            };
            if at == items.len() && rest.is_empty() {
                items.push(Value::Null);
            }
            place(items.get_mut(at).ok_or("the index is past the array's end")?, rest)
        }
        _ => Err("its parent is neither an object nor an array"),
    }
}

fn remove(member: &mut Value, pointer: &str) {
    let Some((parent, token)) = pointer.rsplit_once('/') else { return };
    match (member.pointer_mut(parent), index(token)) {
        (Some(Value::Object(map)), _) => drop(map.shift_remove(&*unescape(token))),
        (Some(Value::Array(items)), Some(at)) if at < items.len() => drop(items.remove(at)),
        _ => {}
    }
}

/// Checks a write of `value` at `pointer` within `/response_headers`.
fn check_headers(pointer: &str, value: &Value) -> Result<(), String> {
    let check = |name: &str, value: &Value| {
        let is_token =
            name.bytes().all(|b| b.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&b));
        let is_line = |value: &Value| {
            value.as_str().is_some_and(|text| !text.contains(|c: char| c.is_control() && c != '\t'))
        };
        if !is_token || !(1..=256).contains(&name.len()) {
            Err("a header's name is malformed".to_owned())
        } else if RESERVED_HEADERS
            .split_whitespace()
            .any(|reserved| reserved.eq_ignore_ascii_case(name))
        {
            Err(format!("the header `{name}` is the host's to set"))
        } else if !value.as_array().map_or(is_line(value), |values| values.iter().all(is_line)) {
            Err(format!("the header `{name}` must be one line of text, or a list of such"))
        } else {
            Ok(())
        }
    };
    match pointer.strip_prefix('/') {
        Some(name) => check(&unescape(name), value),
        None => {
            value.as_object().into_iter().flatten().try_for_each(|(name, value)| check(name, value))
        }
    }
}
