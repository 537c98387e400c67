//! YAML text to a tree that remembers where each part was and how each scalar was typed.
//!
//! A serde reader stops at the first fault and turns `007` into 7; this tree allows neither.

use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Span};

use super::node::{Node, Shape};
use super::{At, Code, Report, text};

const MAX_BYTES: usize = 4 << 20;
const MAX_DEPTH: usize = 64;
/// The tree's size with its aliases expanded. Aliases of aliases multiply, and this stops them.
const MAX_WEIGHT: usize = 16 << 20;
const NODE_WEIGHT: usize = 32;
/// The parser numbers anchors from 1.
const NO_ANCHOR: usize = 0;

/// The file's one document; null if it has none.
pub fn parse(name: &str, bytes: &[u8], report: &Report) -> Option<Node> {
    let unread = At::start_of(name, String::new());
    if bytes.len() > MAX_BYTES {
        return report.refuse(Code::TooLarge, &unread, "the file is larger than 4 MiB");
    }

    let start = match text::decode_file(bytes) {
        Ok(text) => At::start_of(name, text),
        Err(fault) => {
            return report.refuse(
                Code::UnreadableFile,
                &unread.moved(fault.line, 1),
                format!("the file {}", fault.reason),
            );
        }
    };

    if let Some((line, column)) = misplaced_no_break_space(&start.source.text) {
        let reason = "invalid YAML: this is a no-break space; type an ordinary one";
        return report.refuse(Code::InvalidYaml, &start.moved(line, column), reason);
    }

    let parser = Parser::new_from_str(&start.source.text);
    Builder { parser, start: &start, report, anchors: HashMap::new(), weight: 0, deepest: 0 }
        .document()
}

struct Anchored {
    node: Node,
    weight: usize,
    height: usize,
}

struct Builder<'a> {
    parser: Parser<'a, saphyr_parser::StrInput<'a>>,
    start: &'a At,
    report: &'a Report,
    anchors: HashMap<usize, Anchored>,
    weight: usize,
    deepest: usize,
}

impl<'a> Builder<'a> {
    fn document(mut self) -> Option<Node> {
        let mut root: Option<Node> = None;
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => {
                    return root.or_else(|| Some(Node::null(self.start.clone())));
                }
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (event, at) => match self.node(event, at, 0)? {
                    node if node.is_null() => {}
                    node if root.is_none() => root = Some(node),
                    node => return self.invalid(&node.at, "a file holds one YAML document"),
                },
            }
        }
    }

    fn at(&self, marker: &Marker) -> At {
        self.start.moved(marker.line(), marker.col() + 1)
    }

    fn next(&mut self) -> Option<(Event<'a>, At)> {
        match self.parser.next_event().unwrap_or(Ok((Event::StreamEnd, Span::default()))) {
            Ok((event, span)) => Some((event, self.at(&span.start))),
            Err(error) => {
                let at = self.at(error.marker());
                let line =
                    at.source.text.lines().nth(at.line.saturating_sub(1)).unwrap_or_default();
                let tabbed = line.trim_start_matches(' ').starts_with('\t');
                let reason =
                    if tabbed { "a tab indents this line; use spaces" } else { error.info() };
                self.report.refuse(Code::InvalidYaml, &at, format!("invalid YAML: {reason}"))
            }
        }
    }

    /// Counts a part of the tree against the limits on its size and depth.
    fn grow(&mut self, weight: usize, depth: usize, at: &At) -> Option<()> {
        self.weight += weight;
        self.deepest = self.deepest.max(depth);
        if self.weight > MAX_WEIGHT {
            let message = if self.anchors.is_empty() {
                "the file has too many values"
            } else {
                "the file is too large once its aliases are expanded"
            };
            return self.report.refuse(Code::TooLarge, at, message);
        }

        if depth > MAX_DEPTH {
            return self.report.refuse(
                Code::TooLarge,
                at,
                format!("nested deeper than {MAX_DEPTH} levels"),
            );
        }
        Some(())
    }

    fn node(&mut self, event: Event<'a>, at: At, depth: usize) -> Option<Node> {
        let weight_before = self.weight;
        let deepest_before = std::mem::take(&mut self.deepest);
        self.grow(NODE_WEIGHT, depth, &at)?;

        let (shape, anchor) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                self.grow(text.len(), depth, &at)?;
                let plain = match tag {
                    None => style == ScalarStyle::Plain,
                    Some(tag) if tag.is_yaml_core_schema() => tag.suffix != "str",
                    Some(tag) => return self.invalid(&at, format!("unknown tag `{tag}`")),
                };
                (Shape::Scalar { text: text.into_owned(), plain }, anchor)
            }
            Event::SequenceStart(anchor, _) => (Shape::List(self.children(depth)?), anchor),
            Event::MappingStart(anchor, _) => {
                let children = self.children(depth)?;
                (self.map(children), anchor)
            }
            Event::Alias(id) => (self.expand_alias(id, &at, depth)?, NO_ANCHOR),
            _ => return self.invalid(&at, "invalid YAML: the document ends early"),
        };

        let node = Node { at, shape };

        if anchor != NO_ANCHOR {
            let weight = self.weight - weight_before;
            let height = self.deepest - depth;
            self.grow(weight, depth, &node.at)?;
            self.anchors.insert(anchor, Anchored { node: node.clone(), weight, height });
        }

        self.deepest = self.deepest.max(deepest_before);
        Some(node)
    }

    fn expand_alias(&mut self, id: usize, at: &At, depth: usize) -> Option<Shape> {
        let Some(&Anchored { weight, height, .. }) = self.anchors.get(&id) else {
            return self.invalid(at, "an alias refers to what contains it");
        };
        self.grow(weight, depth + height, at)?;
        Some(self.anchors[&id].node.shape.clone())
    }

    fn invalid<T>(&self, at: &At, message: impl Into<String>) -> Option<T> {
        self.report.refuse(Code::InvalidYaml, at, message)
    }

    fn children(&mut self, depth: usize) -> Option<Vec<Node>> {
        let mut nodes = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Some(nodes),
                (event, at) => nodes.push(self.node(event, at, depth + 1)?),
            }
        }
    }

    /// Pairs keys with values, and applies `<<` merges, over which a map's own keys win.
    fn map(&self, children: Vec<Node>) -> Shape {
        let mut entries = Vec::new();
        let mut merged = Vec::new();
        let mut seen = HashSet::new();
        let mut children = children.into_iter();
        while let (Some(key), Some(value)) = (children.next(), children.next()) {
            let Some(name) = key.text(self.report) else { continue };
            if name == "<<" {
                for source in value.one_or_many() {
                    merged.extend_from_slice(source.entries(self.report));
                }
            } else if seen.insert(name.to_owned()) {
                entries.push((key, value));
            } else {
                self.report.error(Code::DuplicateKey, &key.at, format!("duplicate key `{name}`"));
            }
        }

        for (key, value) in merged {
            if seen.insert(key.name().to_owned()) {
                entries.push((key, value));
            }
        }
        Shape::Map(entries)
    }
}

/// The line and column of a no-break space that stands where YAML needs a space, as it does in text
/// copied from a web page. YAML would take it for a letter, and the fault would show elsewhere.
fn misplaced_no_break_space(text: &str) -> Option<(usize, usize)> {
    text.lines().enumerate().find_map(|(index, line)| {
        let (before, _) = line.split_once('\u{a0}')?;
        let key = before.trim_start_matches([' ', '-']);
        let is_word = |key: &str| !key.contains([' ', '#', '"', '\'']);
        (key.is_empty() || key.strip_suffix(':').is_some_and(is_word))
            .then(|| (index + 1, before.chars().count() + 1))
    })
}
