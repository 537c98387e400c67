//! The keys that shape an endpoint's requests and responses, and the `api` section.

use super::field::parse_object;
use super::rules::parse_value;
use crate::schema::api::Wrapper;
use crate::schema::keys::config::API;
use crate::schema::keys::resource::WRAP;
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::{Action, Api, Code, Endpoint, Kind, Output, Report, Resource, Rules, Wrap};

pub fn parse_api(keys: &Keys) -> Api {
    let api = keys.section("api", &API);
    Api {
        prefix: api.get("prefix").and_then(|node| parse_prefix(node, keys.report)),
        wrap: parse_wrap(&api),
    }
}

fn parse_prefix(node: &Node, report: &Report) -> Option<String> {
    let prefix = node.text(report)?.trim_end_matches('/');
    let is_plain = |segment: &str| {
        !matches!(segment, "" | "." | "..")
            && segment
                .replace("{version}", "1")
                .chars()
                .all(|c| c.is_alphanumeric() || "-_.~".contains(c))
    };

    if !prefix.is_empty()
        && !prefix.strip_prefix('/').is_some_and(|rest| rest.split('/').all(is_plain))
    {
        return node.expected("a path such as /api or /api/v{version}, or \"\" for none", report);
    }
    Some(prefix.into())
}

pub fn parse_wrap(keys: &Keys) -> Wrap {
    match keys.get("wrap") {
        None => return Wrap::default(),
        Some(node) if node.name() == "none" => {
            return Wrap {
                input: Wrapper::None,
                one: Wrapper::None,
                many: Wrapper::None,
                total: Wrapper::None,
            };
        }
        Some(_) => {}
    }

    let members = keys.section("wrap", &WRAP);
    let wrapper = |key| match members.text(key) {
        None => Wrapper::Unset,
        Some("none" | "") => Wrapper::None,
        Some(name) => Wrapper::Member(name.into()),
    };
    Wrap {
        input: wrapper("input"),
        one: wrapper("one"),
        many: wrapper("many"),
        total: wrapper("total"),
    }
}

/// Reads `wrap`, `status`, `accepts`, `produces`, `query`, `output`, and an `input` that is a map.
pub fn add_shape(endpoint: &mut Endpoint, keys: &Keys, resource: &Resource) {
    let report = keys.report;
    let is_handler = endpoint.action == Action::Custom;

    endpoint.wrap = parse_wrap(keys);
    if is_handler && endpoint.wrap.one == Wrapper::Unset {
        endpoint.wrap.one = endpoint.wrap.many.clone();
    }
    endpoint.status = keys.within("status", 200..=299);

    endpoint.accepts = parse_media_types(keys, "accepts");
    endpoint.produces = parse_media_types(keys, "produces");
    let is_read =
        |media: &String| media == Endpoint::JSON || media == Endpoint::FORM && !endpoint.bulk;
    if let Some(node) =
        keys.get("accepts").filter(|_| !is_handler && !endpoint.accepts.iter().all(is_read))
    {
        let message = "the host reads only `json`, and `form` for one row; other media types are for handlers";
        report.error(Code::ConflictingSettings, &node.at, message);
    }
    if !endpoint.takes_body() {
        keys.warn_unused("accepts", "this endpoint takes no body");
    }

    if let Some(node) = keys.get("input").filter(|node| node.is_map()) {
        endpoint.body = Some(parse_object(node, report));
        if !is_handler {
            let message = "only a handler declares its own input; here, list the resource's fields";
            report.error(Code::ConflictingSettings, &node.at, message);
        }
    }
    endpoint.query = keys.get("query").map(|node| parse_object(node, report));

    let output = keys.get("output").and_then(|node| parse_output(node, report));
    endpoint.output = if is_handler { output } else { output.map(Output::of_each) };
    if !is_handler {
        check_row_output(endpoint, resource, report);
    }
}

fn parse_media_types(keys: &Keys, key: &str) -> Vec<String> {
    let is_token = |part: &str| {
        !part.is_empty()
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"!#$&^_.+-".contains(&byte))
    };
    let parse = |node: &Node| {
        let text = node.text(keys.report)?.to_ascii_lowercase();
        match (text.as_str(), text.split_once('/')) {
            ("json", _) => Some(Endpoint::JSON.into()),
            ("form", _) => Some(Endpoint::FORM.into()),
            ("*/*", _) => Some(text),
            (_, Some((family, kind))) if is_token(family) && (kind == "*" || is_token(kind)) => {
                Some(text)
            }
            _ => node.expected("`json`, `form`, or a media type such as text/csv", keys.report),
        }
    };
    keys.list(key).iter().filter_map(parse).collect()
}

fn parse_output(node: &Node, report: &Report) -> Option<Output> {
    let (one, many) = match &node.shape {
        Shape::List(items) if items.len() == 1 => (&items[0], true),
        Shape::List(_) => return node.expected("one map or resource in `[ ]`", report),
        _ => (node, false),
    };
    if !one.is_map() {
        return Some(Output::Rows { resource: one.text(report)?.into(), many, at: one.at.clone() });
    }

    let is_one_value =
        one.entries(report).iter().any(|(key, value)| key.name() == "type" && !value.is_map());
    let rules = if is_one_value { parse_value(one, report)? } else { parse_object(one, report) };
    Some(Output::Declared(Box::new(match many {
        true => Rules { kind: Kind::Array, items: Some(Box::new(rules)), ..Rules::default() },
        false => rules,
    })))
}

fn check_row_output(endpoint: &Endpoint, resource: &Resource, report: &Report) {
    let Some(Output::Declared(rules)) = &endpoint.output else { return };
    for member in rules.fields.iter().flatten() {
        if resource.fields.get(&member.name).is_some_and(|field| !field.is_shown()) {
            let message = format!("`{}` is a field that no row shows", member.name);
            report.error(Code::ConflictingSettings, &member.at, message);
        }
    }
}
