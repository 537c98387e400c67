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
    let endpoint = &route.endpoint;
    let mut reader = Reader { route, query: Query::default(), errors: Vec::new() };
    if matches!(endpoint.action, Action::List | Action::Get) && endpoint.download.is_none() {
        for (name, value) in pairs {
            match name.as_str() {
                "include" => items(value).for_each(|item| reader.include(item)),
                "fields" => items(value).for_each(|item| reader.field(item)),
                _ => {}
            }
        }
    }

    if endpoint.action == Action::List {
        reader.query.selection.limit = DEFAULT_LIMIT;
        for (name, value) in pairs {
            reader.list_parameter(name, value)?;
            reader.check_term_count()?;
        }
        reader.choose_paging(pairs)?;
    }

    reader.errors.truncate(MAX_TERMS);
    Error::unless_empty(reader.errors).map_err(Error::in_query)?;
    Ok(reader.query)
}

/// A query as it is read, and the faults that make a 422 of it.
struct Reader<'a> {
    route: &'a Route,
    query: Query<'a>,
    errors: Vec<FieldError>,
}

impl Reader<'_> {
    fn refuse(&mut self, parameter: &str, code: &str, message: impl Into<String>) {
        self.errors.push(FieldError::new(parameter, code, message));
    }

    fn include(&mut self, name: &str) {
        match self.route.includes.iter().find(|include| include.name == name) {
            Some(_) if self.query.includes.iter().any(|known| known.name == name) => {}
            Some(include) => self.query.includes.push(include),
            None => self.refuse("include", "unknown_field", format!("`{name}` is not a relation")),
        }
    }

    fn field(&mut self, name: &str) {
        let is_relation = self.route.includes.iter().any(|include| include.name == name);
        if is_relation || self.route.resource().fields.contains_key(name) {
            self.query.fields.get_or_insert_default().push(name.into());
        } else {
            self.refuse("fields", "unknown_field", format!("`{name}` is not a field"));
        }
    }

    fn list_parameter(&mut self, name: &str, value: &str) -> Result<()> {
        let selection = &mut self.query.selection;
        match name {
            "after" => selection.after = Some(value.to_owned()).filter(|cursor| !cursor.is_empty()),
            "offset" => selection.offset = number(name, value)?,
            "limit" => match number(name, value)? {
                0 => self.refuse(name, "too_small", "must be at least 1"),
                limit => selection.limit = limit.min(MAX_LIMIT as u64) as usize,
            },
            "sort" => items(value).for_each(|item| self.sort(Order::parse(item))),
            "search" => self.search(value),
            "fields" | "include" => {}
            _ if name == "filter" || name.starts_with("filter[") => self.filter(name, value)?,
            _ if self.route.endpoint.listing.filters.iter().any(|field| field == name) => {
                self.refuse(
                    name,
                    "INVALID_FILTER_FORM",
                    format!("must be given as filter[{name}]"),
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn sort(&mut self, order: Order) {
        if self.route.endpoint.listing.sort.contains(&order.field) {
            self.query.selection.order.push(order);
        } else {
            self.refuse(
                "sort",
                "unknown_field",
                format!("`{}` is not a field to sort by", order.field),
            );
        }
    }

    fn search(&mut self, text: &str) {
        let fields = &self.route.endpoint.listing.search;
        if fields.is_empty() {
            return self.refuse("search", "unknown_field", "this list has no search");
        }

        // A combining accent is part of its word.
        let is_in_word = |c: char| c.is_alphanumeric() || ('\u{300}'..='\u{36f}').contains(&c);
        for word in text.split(|c| !is_in_word(c)).filter(|word| !word.is_empty()) {
            let empty = || Search { fields: fields.clone(), words: Vec::new() };
            self.query.selection.search.get_or_insert_with(empty).words.push(word.into());
        }
    }

    fn filter(&mut self, parameter: &str, value: &str) -> Result<()> {
        let malformed = || {
            Error::unreadable(
                "query",
                "filter",
                "a filter is filter[FIELD] or filter[FIELD][OPERATOR]",
            )
        };
        let (name, op) = filter_name(parameter).ok_or_else(malformed)?;

        let declared = &self.route.endpoint.listing.filters;
        match self.route.resource().column(name).filter(|field| declared.contains(&field.name)) {
            Some(field) => {
                add_filter(&mut self.query.selection, filter(field, op, value, &mut self.errors)?)
            }
            None => self.refuse(name, "UNDECLARED_FILTER", "is not a filter of this list"),
        }
        Ok(())
    }

    fn check_term_count(&self) -> Result<()> {
        let Selection { filters, search, .. } = &self.query.selection;
        if filters.len() + search.as_ref().map_or(0, |search| search.words.len()) > MAX_TERMS {
            return Err(Error::bad_request(format!(
                "a list takes {MAX_TERMS} filters and search words at most"
            )));
        }
        Ok(())
    }

    fn choose_paging(&mut self, pairs: &[(String, String)]) -> Result<()> {
        let has = |wanted| pairs.iter().any(|(name, _)| name == wanted);
        let has_cursor = self.query.selection.after.is_some();
        if has("offset") && !has("limit") {
            return Err(Error::bad_request("offset requires a limit"));
        }
        if has("offset") && has_cursor {
            return Err(Error::bad_request("offset and after cannot be used together"));
        }

        self.query.by_offset =
            has("offset") || self.route.endpoint.listing.by_offset && !has_cursor;
        self.query.selection.may_truncate = !self.query.by_offset;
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
