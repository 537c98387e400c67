//! LuaLS classes for each shape and each resource's context, and a function for each error.

use super::{ErrorType, Member, Model, NOTICE, Names, Record, quoted, snake};
use crate::schema::Kind;

const KEYWORDS: &str = "and break do else elseif end false for function goto if in local nil not or \
                        repeat return then true until while";

fn member(Member { field, optional, shape }: &Member) -> String {
    let rules = field.item_rules();
    let mut kind: String = match rules.kind {
        _ if let Some(shape) = shape => shape.clone(),
        Kind::Integer => "integer".into(),
        Kind::Number => "number".into(),
        Kind::Boolean => "boolean".into(),
        Kind::Json | Kind::Array => "any".into(),
        Kind::Enum => rules.values.iter().map(|value| quoted(value)).collect::<Vec<_>>().join("|"),
        _ => "string".into(),
    };

    if field.kind() == Kind::Array {
        kind = format!("({kind})[]");
    }
    if field.nullable {
        kind += "|tenter.Null";
    }

    let name = &field.name;
    let key = if snake(name) == *name { name.clone() } else { format!("[{}]", quoted(name)) };
    format!("---@field {key}{} {kind}\n", if *optional { "?" } else { "" })
}

pub fn write(model: &Model) -> String {
    let mut text = format!("-- {NOTICE}\n-- luacheck: no max line length\n");
    if !model.errors.is_empty() {
        text += "local tenter = require \"tenter\"\n";
    }

    for shape in &model.shapes {
        let members: String = shape.members.iter().map(member).collect();
        text += &format!("\n---{}\n---@class {}\n{members}", shape.about, shape.name);
    }

    for Record { resource, row, input } in &model.records {
        let resource = &resource.name;
        text += &format!(
            "\n---What a hook of `{resource}` is given.\n---@class {row}.Context: tenter.Context\n\
             ---@field input {input}\n---@field data {row}\n---@field existing {row}?\n---@field rows {row}[]\n"
        );
    }

    text += "\nlocal types = {}\n";
    let mut names = Names::without(KEYWORDS);
    for ErrorType { class, details, .. } in &model.errors {
        let name = names.take(snake(&class.code));
        let code = quoted(&class.code);
        let (annotation, parameter, value) = match details {
            Some(details) => (format!("---@param details {details}\n"), "details, ", "details"),
            None => (String::new(), "", "nil"),
        };
        text += &format!(
            "\n---A {}.\n{annotation}---@param message? string\n---@return tenter.Error\n\
             function types.{name}({parameter}message)\n  return tenter.declared({code}, {value}, message)\nend\n",
            class.status
        );
    }
    text + "\nreturn types\n"
}
