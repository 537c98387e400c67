//! The query string of a list or a get. A 400 here never echoes the client's text.

use serde_json::Value;

use super::{Include, Route};
use crate::error::{Error, FieldError, Result};
use crate::schema::{Action, Field, Filter, Kind, Op, Order, Search, Selection};

const DEFAULT_LIMIT: usize = 25;
const MAX_LIMIT: usize = 100;
/// Each filter and word is a term in a statement.
const MAX_TERMS: usize = 64;

#[derive(Default)]
pub struct Query<'a> {
    pub selection: Selection,
    pub by_offset: bool,
    pub fields: Option<Vec<String>>,
    pub includes: Vec<&'a Include>,
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|item| !item.is_empty())
}

fn number(name: &str, text: &str) -> Result<u64> {
    text.parse().map_err(|_| {
        Error::unreadable(
            "query",
            "integer",
            format!("{name} must be a whole number that is not negative"),
        )
    })
}

/// A parameter that the host does not know is left for hooks.
pub fn parse<'a>(route: &'a Route, pairs: &[(String, String)]) -> Result<Query<'a>> {
    let (mut query, mut errors) = (Query::default(), Vec::new());
    if matches!(route.endpoint.action, Action::List | Action::Get)
        && route.endpoint.download.is_none()
    {
        for (name, value) in pairs {
            query.read_shape(route, name, value, &mut errors);
        }
    }
    if route.endpoint.action == Action::List {
        query.selection.limit = DEFAULT_LIMIT;
        for (name, value) in pairs {
            query.read_selection(route, name, value, &mut errors)?;
        }
        let has = |wanted| pairs.iter().any(|(name, _)| name == wanted);
        match (has("offset"), has("limit"), query.selection.after.is_some()) {
            (true, false, _) => return Err(Error::bad_request("offset requires a limit")),
            (true, _, true) => {
                return Err(Error::bad_request("offset and after cannot be used together"));
            }
            (offset, _, after) => {
                query.by_offset = offset || route.endpoint.listing.by_offset && !after
            }
        }
        query.selection.may_truncate = !query.by_offset;
    }
    errors.truncate(MAX_TERMS);
    Error::unless_empty(errors).map(|()| query).map_err(Error::in_query)
}

impl<'a> Query<'a> {
    fn read_shape(
        &mut self,
        route: &'a Route,
        name: &str,
        value: &str,
        errors: &mut Vec<FieldError>,
    ) {
        let relation = |wanted| route.includes.iter().find(|include| include.name == wanted);
        for item in items(value) {
            match (name, relation(item)) {
                ("include", Some(include))
                    if self.includes.iter().any(|known| known.name == include.name) => {}
                ("include", Some(include)) => self.includes.push(include),
                ("include", None) => errors.push(FieldError::new(
                    name,
                    "unknown_field",
                    format!("`{item}` is not a relation"),
                )),
                ("fields", None) if !route.resource().fields.contains_key(item) => {
                    errors.push(FieldError::new(
                        name,
                        "unknown_field",
                        format!("`{item}` is not a field"),
                    ));
                }
                ("fields", _) => self.fields.get_or_insert_default().push(item.into()),
                _ => return,
            }
        }
    }

    fn read_selection(
        &mut self,
        route: &Route,
        name: &str,
        value: &str,
        errors: &mut Vec<FieldError>,
    ) -> Result<()> {
        let (listing, selection) = (&route.endpoint.listing, &mut self.selection);
        match name {
            "after" => selection.after = Some(value.to_owned()).filter(|cursor| !cursor.is_empty()),
            "offset" => selection.offset = number(name, value)?,
            "limit" => match number(name, value)? {
                0 => errors.push(FieldError::new(name, "too_small", "must be at least 1")),
                limit => selection.limit = limit.min(MAX_LIMIT as u64) as usize,
            },
            "sort" => {
                for order in items(value).map(Order::parse) {
                    match listing.sort.contains(&order.field) {
                        true => selection.order.push(order),
                        false => errors.push(FieldError::new(
                            name,
                            "unknown_field",
                            format!("`{}` is not a field to sort by", order.field),
                        )),
                    }
                }
            }
            "search" if listing.search.is_empty() => {
                errors.push(FieldError::new(name, "unknown_field", "this list has no search"))
            }
            "search" => {
                // A combining accent is part of its word.
                for word in value
                    .split(|c: char| !c.is_alphanumeric() && !('\u{300}'..='\u{36f}').contains(&c))
                    .filter(|word| !word.is_empty())
                {
                    let search = selection.search.get_or_insert_with(|| Search {
                        fields: listing.search.clone(),
                        words: Vec::new(),
                    });
                    search.words.push(word.into());
                }
            }
            "fields" | "include" => {}
            _ if name == "filter" || name.starts_with("filter[") => {
                let (field, op) = filter_name(name).ok_or_else(|| {
                    Error::unreadable(
                        "query",
                        "filter",
                        "a filter is filter[FIELD] or filter[FIELD][OPERATOR]",
                    )
                })?;
                match route
                    .resource()
                    .column(field)
                    .filter(|field| listing.filters.contains(&field.name))
                {
                    Some(field) => add_filter(selection, filter(field, op, value, errors)?),
                    None => errors.push(FieldError::new(
                        field,
                        "UNDECLARED_FILTER",
                        "is not a filter of this list",
                    )),
                }
            }
            _ if listing.filters.iter().any(|field| field == name) => {
                errors.push(FieldError::new(
                    name,
                    "INVALID_FILTER_FORM",
                    format!("must be given as filter[{name}]"),
                ));
            }
            _ => {}
        }
        if selection.filters.len()
            + selection.search.as_ref().map_or(0, |search| search.words.len())
            > MAX_TERMS
        {
            return Err(Error::bad_request(format!(
                "a list takes {MAX_TERMS} filters and search words at most"
            )));
        }
        Ok(())
    }
}

/// Generated clients send a list as one `in` parameter for each item, so those make one filter.
fn add_filter(selection: &mut Selection, new: Filter) {
    let is_same_list =
        |known: &&mut Filter| known.op == Op::In && new.op == Op::In && known.field == new.field;
    match (selection.filters.iter_mut().find(is_same_list), &new.value) {
        (Some(Filter { value: Value::Array(known), .. }), Value::Array(more)) => {
            known.extend_from_slice(more)
        }
        _ => selection.filters.push(new),
    }
}

fn filter_name(name: &str) -> Option<(&str, &str)> {
    let inside = name.strip_prefix("filter[")?.strip_suffix(']')?;
    Some(inside.split_once("][").unwrap_or((inside, "eq")))
}

fn filter(field: &Field, op: &str, text: &str, errors: &mut Vec<FieldError>) -> Result<Filter> {
    let (op, rules) = Op::parse(op, field)
        .zip(field.compared())
        .ok_or_else(|| Error::bad_request("unsupported filter operator"))?;
    let mut read = |text: &str| {
        // The `+` of an offset arrives as a space unless the client escaped it.
        let mended = || {
            text.rsplit_once(' ')
                .filter(|_| rules.kind == Kind::Timestamp)
                .map(|(time, offset)| format!("{time}+{offset}"))
        };
        let value = rules.kind.parse(text).or_else(|| rules.kind.parse(&mended()?));
        let mut value = value.ok_or_else(|| {
            Error::unreadable(
                "query",
                rules.kind.name(),
                format!("the filter on {} needs a valid {}", field.name, rules.kind.name()),
            )
        })?;
        if rules.kind == Kind::Enum {
            rules.check(&field.name, &mut value, errors);
        }
        Ok(value)
    };
    let value = if op == Op::In {
        text.split(',').map(read).collect::<Result<Value>>()?
    } else {
        read(text)?
    };
    Ok(Filter { field: field.name.clone(), op, value })
}
