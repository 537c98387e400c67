//! A list's `filter[…]` parameters.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::error::{Error, FieldError, Result};
use crate::pipeline::Route;
use crate::schema::{Condition, Kind, MAX_COMPARISONS, MAX_GROUP_DEPTH, Op, Rules};

/// Filters that must all hold, as they are read.
#[derive(Default)]
struct Group<'a> {
    comparisons: Vec<Comparison<'a>>,
    /// The branches of its `or`, by their numbers.
    branches: BTreeMap<u32, Group<'a>>,
}

struct Comparison<'a> {
    path: &'a str,
    op: Op,
    value: Value,
}

/// The parts of `filter[or][0][PATH][OPERATOR][]`, of which only the path must be there.
struct Name<'a> {
    branches: Vec<u32>,
    path: &'a str,
    operator: &'a str,
    /// Whether it ends in brackets, so that its value is one item, commas and all.
    is_item: bool,
}

#[derive(Default)]
pub struct Filters<'a> {
    top: Group<'a>,
    count: usize,
}

impl<'a> Name<'a> {
    fn parse(parameter: &'a str) -> Option<Self> {
        let inside = parameter.strip_prefix("filter[")?.strip_suffix(']')?;
        let parts: Vec<_> = inside.split("][").collect();

        let mut rest = &parts[..];
        let mut branches = Vec::new();
        while let ["or", number, more @ ..] = rest
            && let Ok(number) = number.parse()
        {
            branches.push(number);
            rest = more;
        }

        // Some clients number the items of a list.
        let (path, operator, is_item) = match *rest {
            [path] => (path, "eq", false),
            [path, operator] => (path, operator, false),
            [path, operator, index] if index.bytes().all(|byte| byte.is_ascii_digit()) => {
                (path, operator, true)
            }
            _ => return None,
        };
        Some(Self { branches, path, operator, is_item })
    }
}

impl<'a> Filters<'a> {
    /// Reads one parameter. What makes a 422 of it goes to `errors`.
    pub fn add(
        &mut self,
        route: &Route,
        parameter: &'a str,
        text: &str,
        errors: &mut Vec<FieldError>,
    ) -> Result<()> {
        let name = Name::parse(parameter).ok_or_else(|| {
            let message = "a filter is filter[FIELD] or filter[FIELD][OPERATOR]";
            Error::unreadable("query", "filter", message)
        })?;
        if name.branches.len() > MAX_GROUP_DEPTH {
            let message = format!("`or` may nest {MAX_GROUP_DEPTH} levels deep at most");
            return Err(Error::bad_request(message));
        }

        let listing = &route.endpoint.listing;
        let Some(found) = listing.filter(name.path, route.resource(), &route.catalog.resources)
        else {
            errors.push(FieldError::new(
                name.path,
                "UNDECLARED_FILTER",
                "is not a filter of this list",
            ));
            return Ok(());
        };
        let (op, rules) = Op::parse(name.operator, found.field)
            .filter(|op| op.takes_list() || !name.is_item)
            .and_then(|op| Some((op, found.field.operand_rules(op)?)))
            .ok_or_else(|| Error::bad_request("unsupported filter operator"))?;

        let mut read = |text: &str| operand(name.path, &rules, text, errors);
        let value = match op {
            _ if name.is_item => Value::Array(vec![read(text)?]),
            Op::In | Op::NotIn => text.split(',').map(read).collect::<Result<_>>()?,
            _ => read(text)?,
        };
        self.place(&name.branches, Comparison { path: name.path, op, value })
    }

    fn place(&mut self, branches: &[u32], new: Comparison<'a>) -> Result<()> {
        let group = branches
            .iter()
            .fold(&mut self.top, |group, number| group.branches.entry(*number).or_default());

        // A list may come as one parameter for each item.
        let same_list = group
            .comparisons
            .iter_mut()
            .find(|known| new.op.takes_list() && known.op == new.op && known.path == new.path);
        if let Some(Value::Array(known)) = same_list.map(|known| &mut known.value)
            && let Value::Array(more) = &new.value
        {
            known.extend_from_slice(more);
            return Ok(());
        }

        group.comparisons.push(new);
        self.count += 1;
        if self.count > MAX_COMPARISONS {
            return Err(Error::bad_request(format!(
                "a list takes {MAX_COMPARISONS} filters at most"
            )));
        }
        Ok(())
    }

    pub fn into_conditions(self, route: &Route) -> Vec<Condition> {
        self.top.into_conditions(route)
    }
}

impl Group<'_> {
    fn into_conditions(self, route: &Route) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for Comparison { path, op, value } in self.comparisons {
            if let Ok(found) = route.catalog.resources.locate(route.resource(), path) {
                Condition::asked(&found.joins, found.field, op, value).add_to(&mut conditions);
            }
        }

        if !self.branches.is_empty() {
            let branches = self.branches.into_values().map(|branch| branch.into_conditions(route));
            conditions.push(Condition::Any(branches.collect()));
        }
        conditions
    }
}

fn operand(path: &str, rules: &Rules, text: &str, errors: &mut Vec<FieldError>) -> Result<Value> {
    // The `+` of an offset arrives as a space unless the client escaped it.
    let mended = || {
        let (time, offset) = text.rsplit_once(' ').filter(|_| rules.kind == Kind::Timestamp)?;
        rules.kind.parse(&format!("{time}+{offset}"))
    };

    let mut value = rules.kind.parse(text).or_else(mended).ok_or_else(|| {
        let kind = rules.kind.name();
        Error::unreadable("query", kind, format!("the filter on {path} needs a valid {kind}"))
    })?;
    if matches!(rules.kind, Kind::Enum | Kind::String) {
        rules.check(path, &mut value, errors);
    }
    Ok(value)
}
