//! Reads the constants in a default or a CHECK, as either database prints them.

use serde_json::Value;

use crate::schema::{Kind, Rules};
use crate::store::Dialect;
use crate::store::tokens::{significant, unquote};

/// The tokens of `sql` without its brackets and casts, which PostgreSQL adds many of.
fn bare_tokens(sql: &str, dialect: Dialect) -> Vec<&str> {
    let mut bare = Vec::new();
    let mut is_in_cast = false;
    for token in significant(sql, dialect) {
        // A type's name is in lower case or in quotes, where keywords are printed in capitals.
        let is_type_word = token.starts_with(|c: char| c.is_lowercase() || "\"._".contains(c));
        is_in_cast = token == "::" || is_in_cast && is_type_word;
        if !is_in_cast && !["(", ")", "[", "]"].contains(&token) {
            bare.push(token);
        }
    }
    bare
}

/// The value of a default, if it is a constant that keeps to `rules`.
pub fn constant(sql: &str, rules: &Rules, dialect: Dialect) -> Option<Value> {
    let tokens = bare_tokens(sql, dialect);
    let text = match tokens[..] {
        [only] if only.starts_with('\'') => unquote(only),
        [only] if ["true", "false"].contains(&only.to_lowercase().as_str()) => only.to_lowercase(),
        _ => Some(tokens.concat())
            .filter(|number| crate::schema::decimal::parse(number).is_some())?,
    };

    let mut value = match (rules.kind, text.as_str()) {
        (Kind::Boolean, "0" | "f") => false.into(),
        (Kind::Boolean, "1" | "t") => true.into(),
        (Kind::Array, "{}") => Value::Array(Vec::new()),
        (kind, text) => kind.parse(text).filter(|value| !value.is_null())?,
    };
    let mut errors = Vec::new();
    rules.check("", &mut value, &mut errors);
    errors.is_empty().then_some(value)
}

/// The values that a CHECK allows, if it is `column IN ('a', 'b')` and no more.
pub fn allowed_values(expression: &str, column: &str, dialect: Dialect) -> Option<Vec<String>> {
    let tokens = bare_tokens(expression, dialect);
    let list = match &tokens[..] {
        [name, word, list @ ..]
            if word.eq_ignore_ascii_case("in") && unquote(name).eq_ignore_ascii_case(column) =>
        {
            list
        }
        [name, "=", "ANY", "ARRAY", list @ ..] if unquote(name) == column => list,
        _ => return None,
    };
    let text = |item: &[&str]| match item {
        [only] if only.starts_with('\'') => Some(unquote(only)),
        _ => None,
    };
    list.split(|token| *token == ",").map(text).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_default_is_a_constant_only_if_it_is_one_literal() {
        let read =
            |sql, kind| constant(sql, &Rules { kind, ..Rules::default() }, Dialect::Postgres);
        assert_eq!(read("'it''s'::character varying", Kind::String), Some(json!("it's")));
        assert_eq!(read("'-1'::integer", Kind::Integer), Some(json!(-1)));
        assert_eq!(read("(-2.50)", Kind::Decimal), Some(json!("-2.50")));
        assert_eq!(read("1", Kind::Boolean), Some(json!(true)));
        assert_eq!(read("('a'::text || 'b'::text)", Kind::String), None);
        assert_eq!(read("lower('A'::text)", Kind::String), None);
        assert_eq!(read("now()", Kind::Timestamp), None);
    }

    #[test]
    fn a_check_gives_values_only_if_it_is_a_plain_list() {
        let printed = "((state)::text = ANY ((ARRAY['new'::character varying, 'a, b'::character varying])::text[]))";
        assert_eq!(allowed_values(printed, "state", Dialect::Postgres).unwrap(), ["new", "a, b"]);
        assert_eq!(
            allowed_values("[State] in ('x','y')", "State", Dialect::Sqlite).unwrap(),
            ["x", "y"]
        );
        assert_eq!(
            allowed_values("state IN ('x') OR length(state) > 3", "state", Dialect::Sqlite),
            None
        );
    }
}
