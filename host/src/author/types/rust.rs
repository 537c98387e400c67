//! Structs for serde, and a function for each error.

use super::{Member, Model, NOTICE, Names, Shape, items, pascal, snake};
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

fn structure(shape: &Shape, enums: &mut Vec<(String, Vec<String>)>, types: &mut Names) -> String {
    let mut names = Names::without("crate self super");
    let mut body = String::new();
    for Member { field, optional, shape: inner } in &shape.members {
        let rules = items(&field.rules);
        let mut kind = match rules.kind {
            _ if let Some(inner) = inner => inner.clone(),
            Kind::Integer => "i64".into(),
            Kind::Number => "f64".into(),
            Kind::Boolean => "bool".into(),
            Kind::Json | Kind::Array => "Value".into(),
            Kind::Enum => match enums.iter().find(|(_, values)| *values == rules.values) {
                Some((name, _)) => name.clone(),
                None => {
                    let name = types.take(format!("{}{}", shape.name, pascal(&field.name)));
                    enums.push((name.clone(), rules.values.clone()));
                    name
                }
            },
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

        let name = identifier(&mut names, &field.name);
        if name.trim_start_matches("r#") != field.name {
            body += &format!("    #[serde(rename = {:?})]\n", field.name);
        }
        if *optional {
            body += "    #[serde(default, deserialize_with = \"present\", skip_serializing_if = \"Option::is_none\")]\n";
        }
        body += &format!("    pub {name}: {kind},\n");
    }

    let default = if shape.members.iter().all(|member| member.optional) { "Default, " } else { "" };
    format!(
        "\n/// {}\n#[derive(Clone, Debug, {default}PartialEq, Serialize, Deserialize)]\npub struct {} {{\n{body}}}\n",
        shape.about, shape.name
    )
}

pub fn write(model: &Model) -> String {
    let mut enums = Vec::new();
    let mut types = Names(model.shapes.iter().map(|shape| shape.name.clone()).collect());
    let mut text = format!("// {NOTICE}\n{HEAD}");
    for shape in &model.shapes {
        text += &structure(shape, &mut enums, &mut types);
    }

    for (name, values) in enums {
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
    for (error, _, details) in &model.errors {
        let code = &error.class.code;
        let status = error.class.status;
        let (parameter, value) = details
            .as_ref()
            .map_or((String::new(), "()"), |details| (format!("details: {details}"), "details"));
        let name = identifier(&mut names, code);
        text += &format!(
            "\n/// A {status}.\npub fn {name}({parameter}) -> Error {{\n    Error::declared({code:?}, {value})\n}}\n"
        );
    }
    text
}
