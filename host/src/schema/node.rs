//! A part of a YAML file, and the ways to read it. A reader that finds the wrong thing reports it
//! and gives nothing, so that parsing goes on to the next fault.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde_json::{Number, Value};

use super::keys::Section;
use super::text::suggestion;
use super::{At, Code, Report};

#[derive(Clone, Debug)]
pub struct Node {
    pub at: At,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// `plain` text was not quoted, so it may stand for a number, a boolean or null.
    Scalar {
        text: String,
        plain: bool,
    },
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

impl Node {
    pub fn null(at: At) -> Self {
        Self { at, shape: Shape::Scalar { text: String::new(), plain: true } }
    }

    pub fn is_null(&self) -> bool {
        matches!(&self.shape, Shape::Scalar { text, plain: true } if matches!(&**text, "" | "~" | "null" | "Null" | "NULL"))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.shape, Shape::Map(_))
    }

    /// The text of a key, or of any other scalar.
    pub fn name(&self) -> &str {
        match &self.shape {
            Shape::Scalar { text, .. } => text,
            _ => "",
        }
    }

    /// Reports that this node is not `what` was wanted.
    pub fn expected<T>(&self, what: impl Display, report: &Report) -> Option<T> {
        let found = match &self.shape {
            Shape::Scalar { text, .. } => format!("`{text}`"),
            Shape::List(_) => "a list".into(),
            Shape::Map(_) => "a map".into(),
        };
        report.refuse(Code::WrongValue, &self.at, format!("expected {what}, found {found}"))
    }

    pub fn text(&self, report: &Report) -> Option<&str> {
        match &self.shape {
            Shape::Scalar { text, .. } => Some(text),
            _ => self.expected("text", report),
        }
    }

    pub fn flag(&self, report: &Report) -> Option<bool> {
        let flag = self.name().to_lowercase().parse().ok();
        flag.or_else(|| self.expected("`true` or `false`", report))
    }

    pub fn within<T: FromStr + PartialOrd + Display>(
        &self,
        range: RangeInclusive<T>,
        report: &Report,
    ) -> Option<T> {
        let number = self.name().parse().ok().filter(|number| range.contains(number));
        number.or_else(|| {
            self.expected(
                format!("a whole number from {} to {}", range.start(), range.end()),
                report,
            )
        })
    }

    pub fn number(&self, report: &Report) -> Option<Number> {
        self.name().parse().ok().or_else(|| self.expected("a number", report))
    }

    pub fn choice<T: Copy>(&self, options: &[(&str, T)], report: &Report) -> Option<T> {
        let word = self.text(report)?;
        if let Some((_, value)) = options.iter().find(|(name, _)| *name == word) {
            return Some(*value);
        }

        let names: Vec<_> = options.iter().map(|(name, _)| *name).collect();
        let hint = suggestion(word, names.iter().copied());
        let message = format!("`{word}` is not one of {}{hint}", names.join(", "));
        report.refuse(Code::WrongValue, &self.at, message)
    }

    /// The items of a list; anything else counts as a list of itself.
    pub fn one_or_many(&self) -> &[Node] {
        match &self.shape {
            Shape::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn entries(&self, report: &Report) -> &[(Node, Node)] {
        match &self.shape {
            Shape::Map(entries) => entries,
            _ if self.is_null() => &[],
            _ => self.expected("a map", report).unwrap_or_default(),
        }
    }

    /// Reads a map whose keys are all among those of `known`.
    pub fn keys<'a>(&'a self, known: &Section, report: &'a Report) -> Keys<'a> {
        let entries = self.entries(report);
        for (key, _) in entries {
            let name = key.name();
            if !known.names().any(|word| word == name) {
                let hint = suggestion(name, known.names());
                report.error(Code::UnknownKey, &key.at, format!("unknown key `{name}`{hint}"));
            }
        }
        Keys { at: &self.at, entries, report }
    }

    /// The node as JSON. A plain scalar is a number only if JSON spells that number so: `007` is text.
    pub fn json(&self) -> Value {
        match &self.shape {
            _ if self.is_null() => Value::Null,
            Shape::Scalar { text, plain: true } => match text.as_str() {
                "true" | "True" | "TRUE" => true.into(),
                "false" | "False" | "FALSE" => false.into(),
                text => text.parse().map_or_else(|_| text.into(), Value::Number),
            },
            Shape::Scalar { text, .. } => text.as_str().into(),
            Shape::List(items) => items.iter().map(Node::json).collect(),
            Shape::Map(entries) => {
                entries.iter().map(|(key, value)| (key.name(), value.json())).collect()
            }
        }
    }
}

/// A map with a fixed set of keys. A key whose value is null counts as absent.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub at: &'a At,
    entries: &'a [(Node, Node)],
    pub report: &'a Report,
}

impl<'a> Keys<'a> {
    /// The key and its value, even if that is null.
    pub fn entry(&self, name: &str) -> Option<&'a (Node, Node)> {
        self.entries.iter().find(|(key, _)| key.name() == name)
    }

    pub fn get(&self, name: &str) -> Option<&'a Node> {
        self.entry(name).map(|(_, value)| value).filter(|value| !value.is_null())
    }

    pub fn need(&self, name: &str) -> Option<&'a Node> {
        self.get(name).or_else(|| {
            self.report.refuse(Code::MissingKey, self.at, format!("`{name}` is missing"))
        })
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.get(name)?.text(self.report)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name).and_then(|node| node.flag(self.report)).unwrap_or(false)
    }

    pub fn within<T: FromStr + PartialOrd + Display>(
        &self,
        name: &str,
        range: RangeInclusive<T>,
    ) -> Option<T> {
        self.get(name)?.within(range, self.report)
    }

    pub fn choice<T: Copy>(&self, name: &str, options: &[(&str, T)]) -> Option<T> {
        self.get(name)?.choice(options, self.report)
    }

    /// Warns of those of `names` that are present, and can do nothing here.
    pub fn warn_unused(&self, names: &str, why: &str) {
        for (key, _) in names.split_whitespace().filter_map(|name| self.entry(name)) {
            self.report.warn(&key.at, format!("`{}` does nothing: {why}", key.name()));
        }
    }

    /// The map under `name`, with no entries if it is absent.
    pub fn section(&self, name: &str, known: &Section) -> Keys<'a> {
        self.get(name).map_or(Keys { entries: &[], ..*self }, |node| node.keys(known, self.report))
    }

    pub fn list(&self, name: &str) -> &'a [Node] {
        self.get(name).map(Node::one_or_many).unwrap_or_default()
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        self.list(name).iter().filter_map(|node| node.text(self.report)).map(String::from).collect()
    }

    pub fn entries(&self, name: &str) -> &'a [(Node, Node)] {
        self.get(name).map(|node| node.entries(self.report)).unwrap_or_default()
    }
}
