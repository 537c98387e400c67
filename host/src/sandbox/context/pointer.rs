//! JSON Pointer (RFC 6901): finding, making and removing a place in a value.

use std::borrow::Cow;

use serde_json::{Map, Value};

/// The first token of `pointer`, and the pointer that follows it.
pub fn split(pointer: &str) -> Option<(&str, &str)> {
    let pointer = pointer.strip_prefix('/')?;
    Some(pointer.split_at(pointer.find('/').unwrap_or(pointer.len())))
}

pub fn unescape(token: &str) -> Cow<'_, str> {
    if token.contains('~') {
        token.replace("~1", "/").replace("~0", "~").into()
    } else {
        token.into()
    }
}

/// As RFC 6901 spells one: no sign, and no leading zero.
fn index(token: &str) -> Option<usize> {
    token.parse().ok().filter(|index: &usize| index.to_string() == token)
}

/// As `Value::pointer`, which would allocate for every name.
pub fn find<'a>(root: &'a Value, pointer: &str) -> Option<&'a Value> {
    let mut found = root;
    for token in pointer.split('/').skip(1) {
        found = match found {
            Value::Array(items) => items.get(index(token)?)?,
            parent => parent.get(&*unescape(token))?,
        };
    }
    Some(found)
}

/// Where `pointer` leads. What is missing on the way is made, and nothing can fail after that.
pub fn find_or_create<'a>(
    parent: &'a mut Value,
    pointer: &str,
) -> Result<&'a mut Value, &'static str> {
    let Some((token, rest)) = split(pointer) else { return Ok(parent) };
    if parent.is_null() {
        *parent = Value::Object(Map::new());
    }

    let child = match parent {
        Value::Object(map) => map.entry(unescape(token)).or_insert(Value::Null),
        Value::Array(items) => {
            let at = match token {
                "-" => items.len(),
                _ => index(token).ok_or("an array's index is a number or `-`")?,
            };
            if at == items.len() && rest.is_empty() {
                items.push(Value::Null);
            }
            items.get_mut(at).ok_or("the index is past the array's end")?
        }
        _ => return Err("its parent is neither an object nor an array"),
    };
    find_or_create(child, rest)
}

/// Does nothing if there is nothing at `pointer`.
pub fn remove(root: &mut Value, pointer: &str) {
    let Some((parent, token)) = pointer.rsplit_once('/') else { return };
    match (root.pointer_mut(parent), index(token)) {
        (Some(Value::Object(map)), _) => {
            map.shift_remove(&*unescape(token));
        }
        (Some(Value::Array(items)), Some(at)) if at < items.len() => {
            items.remove(at);
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_name_may_hold_an_escaped_slash_or_tilde() {
        let root = json!({"a/b": 1, "~1": 2});

        assert_eq!(find(&root, "/a~1b"), Some(&json!(1)));
        assert_eq!(find(&root, "/~01"), Some(&json!(2)));
        assert_eq!(find(&root, "/a/b"), None);
    }

    #[test]
    fn an_index_has_no_sign_and_no_leading_zero() {
        let root = json!(["a", "b"]);

        assert_eq!(find(&root, "/1"), Some(&json!("b")));
        for pointer in ["/01", "/+1", "/-", "/2"] {
            assert_eq!(find(&root, pointer), None, "{pointer}");
        }
    }

    #[test]
    fn a_write_makes_missing_objects_and_appends_to_arrays() {
        let mut root = json!({"tags": []});
        *find_or_create(&mut root, "/a/b").unwrap() = json!(1);
        *find_or_create(&mut root, "/tags/-").unwrap() = json!("x");
        *find_or_create(&mut root, "/tags/1").unwrap() = json!("y");

        assert_eq!(root, json!({"tags": ["x", "y"], "a": {"b": 1}}));
    }

    #[test]
    fn a_refused_write_changes_nothing() {
        let mut root = json!({"tags": [], "n": 1});
        for pointer in ["/tags/1", "/tags/-/a", "/tags/a", "/n/a"] {
            assert!(find_or_create(&mut root, pointer).is_err(), "{pointer}");
        }

        assert_eq!(root, json!({"tags": [], "n": 1}));
    }

    #[test]
    fn removing_keeps_the_order_of_the_rest() {
        let mut root = json!({"a": 1, "b": [1, 2, 3], "c": 3});
        for pointer in ["/a", "/b/0", "/b/9", "/missing/a"] {
            remove(&mut root, pointer);
        }

        assert_eq!(root.to_string(), r#"{"b":[2,3],"c":3}"#);
    }
}
