//! The variables that an app sees: the process's, over those in its `.env`.

use std::collections::{BTreeMap, HashMap};

use super::node::{Node, Shape};
use super::{At, Code, Report, text};

#[derive(Default)]
pub struct Env(HashMap<String, String>);

impl Env {
    /// Reads `NAME=value` lines. A `$` in a value is only a dollar sign, as it often is in a secret.
    /// No diagnostic shows the file's text.
    pub fn parse(bytes: &[u8], report: &Report) -> Self {
        let refuse = |code, line, message: String| {
            report.error(code, &At::start_of(".env", String::new()).moved(line, 1), message)
        };

        let text = match text::decode_file(bytes) {
            Ok(text) => text,
            Err(fault) => {
                refuse(Code::UnreadableFile, fault.line, format!("the file {}", fault.reason));
                return Self::default();
            }
        };

        let mut variables = HashMap::new();
        for (index, line) in text.lines().map(str::trim).enumerate() {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            if let Some((name, value)) = assignment(line) {
                variables.insert(name.to_owned(), value);
            } else {
                let message = "the line is not NAME=value, or leaves a quote open";
                refuse(Code::InvalidEnvLine, index + 1, message.into());
            }
        }
        Self(variables)
    }

    /// An empty variable counts as unset.
    pub fn get(&self, name: &str) -> Option<String> {
        std::env::var(name)
            .ok()
            .or_else(|| self.0.get(name).cloned())
            .filter(|value| !value.is_empty())
    }

    /// Each variable that is set and whose name starts so, in the order of their names.
    pub fn starting_with(&self, prefix: &str) -> BTreeMap<String, String> {
        let of_process = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        let names =
            of_process.chain(self.0.keys().cloned()).filter(|name| name.starts_with(prefix));
        names.filter_map(|name| self.get(&name).map(|value| (name, value))).collect()
    }

    /// Fills in `${NAME}` and `${NAME:default}` in every value, after the YAML is parsed, so that a
    /// variable cannot add keys. `$${` stands for `${`. The values that were used go into `used`.
    pub(super) fn fill(&self, node: &mut Node, used: &mut Vec<String>, report: &Report) {
        match &mut node.shape {
            Shape::List(items) => {
                for item in items {
                    self.fill(item, used, report);
                }
            }
            Shape::Map(entries) => {
                for (_, value) in entries {
                    self.fill(value, used, report);
                }
            }
            Shape::Scalar { text, .. } => match self.expand(text, used) {
                Ok(expanded) => *text = expanded,
                Err(message) => report.error(Code::UnsetVariable, &node.at, message),
            },
        }
    }

    fn expand(&self, mut text: &str, used: &mut Vec<String>) -> Result<String, String> {
        let mut expanded = String::new();
        while let Some((before, rest)) = text.split_once("${") {
            expanded += before;
            if before.ends_with('$') {
                expanded.push('{');
                text = rest;
                continue;
            }

            let (inside, after) = rest.split_once('}').ok_or("`${` is not closed")?;
            let (name, default) = match inside.split_once(':') {
                Some((name, default)) => (name, Some(default)),
                None => (inside, None),
            };

            let value = if is_name(name) { self.get(name) } else { None };
            expanded += value
                .as_deref()
                .or(default)
                .ok_or_else(|| format!("the variable `{name}` is not set"))?;
            used.extend(value);
            text = after;
        }
        Ok(expanded + text)
    }
}

fn is_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn assignment(line: &str) -> Option<(&str, String)> {
    let (name, raw) = line.strip_prefix("export ").unwrap_or(line).split_once('=')?;
    let name = name.trim();
    if !is_name(name) {
        return None;
    }

    let mut chars = raw.trim_start().chars();
    let value = match chars.next() {
        Some(quote @ ('"' | '\'')) => unquote(chars, quote)?,
        _ => raw.split(" #").next()?.split("\t#").next()?.trim().to_owned(),
    };
    Some((name, value))
}

/// Reads up to the closing `quote`, which only a comment may follow.
fn unquote(mut chars: std::str::Chars, quote: char) -> Option<String> {
    let mut value = String::new();
    loop {
        match chars.next()? {
            c if c == quote => break,
            '\\' if quote == '"' => match chars.next()? {
                'n' => value.push('\n'),
                c @ ('"' | '\\') => value.push(c),
                c => value.extend(['\\', c]),
            },
            c => value.push(c),
        }
    }

    let rest = chars.as_str().trim_start();
    (rest.is_empty() || rest.starts_with('#')).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_loses_its_quotes_and_its_comment() {
        for (line, value) in [
            ("export A = b c # note", "b c"),
            ("A=b#c$d", "b#c$d"),
            (r"A='b # \n' # note", r"b # \n"),
            (r#"A="b\n\"\t""#, "b\n\"\\t"),
            ("A=", ""),
        ] {
            assert_eq!(assignment(line), Some(("A", value.into())), "{line}");
        }
    }

    #[test]
    fn a_bad_line_is_reported_by_its_number_and_never_shown() {
        let report = Report::default();
        Env::parse(b"# note\nA='hunter2\n\nB C=1\nD='x' y\n", &report);

        let lines: Vec<_> = report.errors().iter().map(|error| error.at.line).collect();
        assert_eq!(lines, [2, 4, 5]);
        assert!(!report.to_string().contains("hunter2"));
    }

    #[test]
    fn a_variable_is_filled_in_once_and_an_empty_one_takes_its_default() {
        let env = Env::parse(b"UNIT_SET=${x}\nUNIT_EMPTY=\n", &Report::default());
        let mut used = Vec::new();

        let expanded = env.expand("${UNIT_SET} ${UNIT_EMPTY:a:b} $${UNIT_SET}", &mut used);
        assert_eq!(expanded.unwrap(), "${x} a:b ${UNIT_SET}");
        assert_eq!(used, ["${x}"]);
    }

    #[test]
    fn an_unset_or_unclosed_variable_is_an_error() {
        let error = |text| Env::default().expand(text, &mut Vec::new()).unwrap_err();
        assert_eq!(error("${UNIT_UNSET}"), "the variable `UNIT_UNSET` is not set");
        assert_eq!(error("${UNIT_UNSET"), "`${` is not closed");
    }
}
