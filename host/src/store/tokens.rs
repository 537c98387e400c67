//! Splits SQL into tokens, far enough to tell names from quotations and comments. It parses nothing,
//! and the tokens joined are the text again.

use super::Dialect;

/// `None` if a quotation or a comment is not closed.
pub fn split(mut sql: &str, dialect: Dialect) -> Option<Vec<&str>> {
    let mut tokens = Vec::new();
    while !sql.is_empty() {
        let (token, rest) = sql.split_at(token_length(sql, dialect)?);
        tokens.push(token);
        sql = rest;
    }
    Some(tokens)
}

/// The tokens that are not white space or comments.
pub fn significant(sql: &str, dialect: Dialect) -> Vec<&str> {
    let mut tokens = split(sql, dialect).unwrap_or_default();
    tokens.retain(|token| !is_blank(token));
    tokens
}

pub fn is_blank(token: &str) -> bool {
    token.trim().is_empty() || token.starts_with("--") || token.starts_with("/*")
}

/// The name or the text that a token stands for.
pub fn unquote(token: &str) -> String {
    match token.as_bytes() {
        [b'[', .., b']'] => token[1..token.len() - 1].into(),
        [b'\'' | b'"' | b'`', .., _] => {
            let quote = &token[..1];
            token[1..token.len() - 1].replace(&quote.repeat(2), quote)
        }
        _ => token.into(),
    }
}

/// Whether `sql` has this name anywhere outside its strings, in any letter case.
pub fn mentions(sql: &str, name: &str, dialect: Dialect) -> bool {
    significant(sql, dialect)
        .iter()
        .any(|token| !token.starts_with('\'') && unquote(token).eq_ignore_ascii_case(name))
}

/// The length of the token that `sql` starts with: a comment, a quotation, a word, or one character.
fn token_length(sql: &str, dialect: Dialect) -> Option<usize> {
    let is_letter =
        |c: char| c.is_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace();
    let word_end =
        |from: usize| sql[from..].find(|c| !is_letter(c)).map_or(sql.len(), |end| from + end);
    let end_of = |from: usize, end: &str| Some(from + sql[from..].find(end)? + end.len());

    match sql.as_bytes() {
        [b'-', b'-', ..] => end_of(2, "\n").or(Some(sql.len())),
        [b'/', b'*', ..] => end_of(2, "*/"),
        [b'[', ..] if dialect == Dialect::Sqlite => end_of(1, "]"),
        [b'\'' | b'"' | b'`', ..] => {
            let quote = &sql[..1];
            let mut end = end_of(1, quote)?;
            // A quote that is doubled stands for itself.
            while sql[end..].starts_with(quote) {
                end = end_of(end + 1, quote)?;
            }
            Some(end)
        }
        [b':', b':', ..] => Some(2),
        [b'$', ..] if sql[word_end(1)..].starts_with('$') => {
            end_of(word_end(1) + 1, &sql[..=word_end(1)])
        }
        [b'$' | b':', ..] => Some(word_end(1)),
        _ if sql.starts_with(is_letter) => {
            Some(sql.find(|c| !is_letter(c) && c != '$').unwrap_or(sql.len()))
        }
        _ => Some(sql.ceil_char_boundary(1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotations_and_comments_are_whole_tokens() {
        let sql = "a$b 'it''s' [x, y] \"q\"\"\" /* ( */ -- ,\n$1";
        assert_eq!(split(sql, Dialect::Sqlite).unwrap().concat(), sql);
        let names: Vec<_> = significant(sql, Dialect::Sqlite).into_iter().map(unquote).collect();
        assert_eq!(names, ["a$b", "it's", "x, y", "q\"", "$1"]);
        assert_eq!(split("'open", Dialect::Sqlite), None);
    }

    #[test]
    fn a_name_inside_a_string_or_another_name_is_not_a_mention() {
        assert!(mentions("length(\"Name\") > 0", "name", Dialect::Sqlite));
        assert!(!mentions("surname <> 'name' -- name", "name", Dialect::Sqlite));
    }
}
