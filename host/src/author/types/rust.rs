//! Structs for serde, and a function for each error.

use super::{ErrorType, Member, Model, NOTICE, Names, Shape, pascal, snake};
use crate::schema::Kind;

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn for gen if impl \
                        in let loop macro match mod move mut override priv pub ref return static struct trait true try type typeof \
                        unsafe unsized use virtual where while yield";

const HEAD: &str = "#![allow(dead_code, unused_imports)]

use serde::{Deserialize, Serialize};
use tenter_sdk::{Error, Value};

/// Keeps a null that was sent apart from a field that was not.
fn present<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Option<T>, D::Error> {
    T::deserialize(input).map(Some)
}
";

fn identifier(names: &mut Names, text: &str) -> String {
    let name = names.take(snake(text));
    if KEYWORDS.split_whitespace().any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name
    }
}

/// The enums that the structs need. Fields with the same values share one.
struct Enums {
    /// Each with its name.
    all: Vec<(String, Vec<String>)>,
    names: Names,
}

impl Enums {
    fn name_for(&mut self, values: &[String], wanted: String) -> String {
        if let Some((name, _)) = self.all.iter().find(|(_, known)| known == values) {
            return name.clone();
        }

        let name = self.names.take(wanted);
        self.all.push((name.clone(), values.to_vec()));
        name
    }
}

fn kind(Member { field, optional, shape }: &Member, owner: &Shape, enums: &mut Enums) -> String {
    let rules = field.item_rules();
    let mut kind = match rules.kind {
        _ if let Some(shape) = shape => shape.clone(),
        Kind::Integer => "i64".into(),
        Kind::Number => "f64".into(),
        Kind::Boolean => "bool".into(),
        Kind::Json | Kind::Array => "Value".into(),
        Kind::Enum => {
            enums.name_for(&rules.values, format!("{}{}", owner.name, pascal(&field.name)))
        }
        _ => "String".into(),
    };

    if field.kind() == Kind::Array {
        kind = format!("Vec<{kind}>");
    }
    if field.nullable {
        kind = format!("Option<{kind}>");
    }
    if *optional {
        kind = format!("Option<{kind}>");
    }
    kind
}

fn structure(shape: &Shape, enums: &mut Enums) -> String {
    let mut names = Names::without("crate self super");
    let mut body = String::new();
    for member @ Member { field, optional, .. } in &shape.members {
        let name = identifier(&mut names, &field.name);
        if name.trim_start_matches("r#") != field.name {
            body += &format!("    #[serde(rename = {:?})]\n", field.name);
        }
        if *optional {
            body += "    #[serde(default, deserialize_with = \"present\", skip_serializing_if = \"Option::is_none\")]\n";
        }
        body += &format!("    pub {name}: {},\n", kind(member, shape, enums));
    }

    let default = if shape.members.iter().all(|member| member.optional) { "Default, " } else { "" };
    format!(
        "\n/// {}\n#[derive(Clone, Debug, {default}PartialEq, Serialize, Deserialize)]\npub struct {} {{\n{body}}}\n",
        shape.about, shape.name
    )
}

pub fn write(model: &Model) -> String {
    let mut enums = Enums { all: Vec::new(), names: Names::default() };
    enums.names.reserve(model.shapes.iter().map(|shape| &shape.name));

    let mut text = format!("// {NOTICE}\n{HEAD}");
    for shape in &model.shapes {
        text += &structure(shape, &mut enums);
    }

    for (name, values) in enums.all {
        let mut names = Names::without("Self");
        let cases: String = values
            .iter()
            .map(|value| {
                format!("    #[serde(rename = {value:?})]\n    {},\n", names.take(pascal(value)))
            })
            .collect();
        text += &format!(
            "\n#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]\npub enum {name} {{\n{cases}}}\n"
        );
    }

    let mut names = Names::without("crate present self super");
    for ErrorType { class, details, .. } in &model.errors {
        let code = &class.code;
        let status = class.status;
        let (parameter, value) = match details {
            Some(details) => (format!("details: {details}"), "details"),
            None => (String::new(), "()"),
        };
        let name = identifier(&mut names, code);
        text += &format!(
            "\n/// A {status}.\npub fn {name}({parameter}) -> Error {{\n    Error::declared({code:?}, {value})\n}}\n"
        );
    }
    text
}
