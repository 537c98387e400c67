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
        let text = text::decode_file(bytes).map_err(|fault| {
            refuse(Code::UnreadableFile, fault.line, format!("the file {}", fault.reason))
        });
        let mut variables = HashMap::new();
        for (index, line) in text.unwrap_or_default().lines().map(str::trim).enumerate() {
            match assignment(line) {
                _ if line.is_empty() || line.starts_with('#') => {}
                Some((name, value)) => drop(variables.insert(name.to_owned(), value)),
                None => refuse(
                    Code::InvalidEnvLine,
                    index + 1,
                    "the line is not NAME=value, or leaves a quote open".into(),
                ),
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
            Shape::List(items) => items.iter_mut().for_each(|item| self.fill(item, used, report)),
            Shape::Map(entries) => {
                entries.iter_mut().for_each(|(_, value)| self.fill(value, used, report))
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
            let (name, default) = inside
                .split_once(':')
                .map_or((inside, None), |(name, default)| (name, Some(default)));
            let value = Some(name).filter(|name| is_name(name)).and_then(|name| self.get(name));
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
    let mut chars = raw.trim_start().chars();
    let mut value = String::new();
    match chars.next() {
        Some(quote @ ('"' | '\'')) => {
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
            chars.as_str().trim_start().chars().next().is_none_or(|c| c == '#').then_some(())?;
        }
        _ => value += raw.split(" #").next()?.split("\t#").next()?.trim(),
    }
    is_name(name.trim()).then(|| (name.trim(), value))
}
