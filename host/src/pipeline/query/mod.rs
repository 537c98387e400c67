//! The query string of a list or a get. A 400 here never echoes the client's text.

mod filters;

use std::sync::Arc;

use self::filters::Filters;
use super::Route;
use crate::error::{Error, FieldError, Kind, Result};
use crate::schema::{Action, Expansion, Join, Order, Search, Selection};

const DEFAULT_LIMIT: usize = 25;
const MAX_LIMIT: usize = 100;
/// Each word is a term in a statement.
const MAX_WORDS: usize = 64;
const MAX_ERRORS: usize = 64;

#[derive(Default)]
pub struct Query {
    pub selection: Selection,
    pub by_offset: bool,
    pub fields: Option<Vec<String>>,
    pub expansion: Expansion,
}

impl Query {
    /// Each relation that it includes, counts or filters by.
    pub fn joins(&self) -> Vec<&Join> {
        let mut joins: Vec<_> = self.expansion.steps.iter().map(|step| &*step.join).collect();
        for condition in &self.selection.conditions {
            condition.find_joins(&mut joins);
        }
        joins
    }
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
pub fn parse(route: &Route, pairs: &[(String, String)]) -> Result<Query> {
    let endpoint = &route.endpoint;
    let mut reader =
        Reader { route, query: Query::default(), filters: Filters::default(), errors: Vec::new() };

    if matches!(endpoint.action, Action::List | Action::Get) && endpoint.download.is_none() {
        for (name, value) in pairs {
            match name.as_str() {
                "include" => items(value).try_for_each(|item| reader.include(item))?,
                "count" if reader.is_about_relations(value) => {
                    items(value).try_for_each(|item| reader.count(item))?
                }
                "fields" => items(value).for_each(|item| reader.field(item)),
                _ => {}
            }
        }
    }

    if endpoint.action == Action::List {
        reader.query.selection.limit = endpoint.listing.default_limit.unwrap_or(DEFAULT_LIMIT);
        for (name, value) in pairs {
            reader.list_parameter(name, value)?;
        }
        if !endpoint.watches {
            reader.choose_paging(pairs)?;
        }
        if reader.query.selection.order.is_empty() {
            reader.query.selection.order.clone_from(&endpoint.listing.default_sort);
        }
    }

    let Reader { mut query, filters, mut errors, .. } = reader;
    errors.truncate(MAX_ERRORS);
    Error::unless_empty(errors).map_err(|error| error.in_place("query"))?;

    query.selection.conditions = filters.into_conditions(route);
    Ok(query)
}

/// A query as it is read, and the faults that make a 422 of it.
struct Reader<'a> {
    route: &'a Route,
    query: Query,
    filters: Filters<'a>,
    errors: Vec<FieldError>,
}

impl<'a> Reader<'a> {
    fn refuse(&mut self, parameter: &str, code: &str, message: impl Into<String>) {
        self.errors.push(FieldError::new(parameter, code, message));
    }

    /// The relations of a path. There are none if it is refused.
    fn follow(&mut self, parameter: &str, path: &str) -> Result<Vec<Arc<Join>>> {
        let resource = self.route.resource();
        if resource.relation(path).is_some_and(|relation| relation.join.is_none()) {
            return Err(Error::new(Kind::Forbidden).because("the relation leaves the app"));
        }

        match self.route.catalog.resources.follow(resource, path) {
            Ok((joins, _)) => return Ok(joins),
            Err(why) => self.refuse(parameter, "unknown_field", why),
        }
        Ok(Vec::new())
    }

    fn include(&mut self, path: &str) -> Result<()> {
        let joins = self.follow("include", path)?;
        self.query.expansion.include(&joins).map(drop)
    }

    /// A hook may have a `count` of its own, such as `count=5`.
    fn is_about_relations(&self, list: &str) -> bool {
        let resource = self.route.resource();
        let is_relation =
            |path: &str| path.split('.').next().and_then(|name| resource.relation(name)).is_some();
        let has_hooks = self.route.hooks().next().is_some();
        items(list).any(is_relation) || !has_hooks && !resource.relations.is_empty()
    }

    fn count(&mut self, path: &str) -> Result<()> {
        let joins = self.follow("count", path)?;
        self.query.expansion.count(&joins)
    }

    fn field(&mut self, name: &str) {
        let resource = self.route.resource();
        let counted = name.strip_suffix("_count").and_then(|name| resource.relation(name));
        if resource.fields.contains_key(name) || resource.relation(name).or(counted).is_some() {
            self.query.fields.get_or_insert_default().push(name.into());
        } else {
            self.refuse("fields", "unknown_field", format!("`{name}` is not a field"));
        }
    }

    fn list_parameter(&mut self, name: &'a str, value: &str) -> Result<()> {
        let endpoint = &self.route.endpoint;
        let selection = &mut self.query.selection;
        let max_limit = MAX_LIMIT.max(endpoint.listing.default_limit.unwrap_or(0));

        match name {
            "sort" | "limit" | "offset" | "after" if endpoint.watches => {}
            "after" => selection.after = Some(value.to_owned()).filter(|cursor| !cursor.is_empty()),
            "offset" => selection.offset = number(name, value)?,
            "limit" => match number(name, value)? {
                0 => self.refuse(name, "too_small", "must be at least 1"),
                limit => selection.limit = limit.min(max_limit as u64) as usize,
            },
            "sort" => items(value).for_each(|item| self.sort(Order::parse(item))),
            "search" => self.search(value)?,
            "fields" | "include" => {}
            _ if name == "filter" || name.starts_with("filter[") => {
                self.filters.add(self.route, name, value, &mut self.errors)?
            }
            _ if endpoint.query.as_ref().is_some_and(|own| own.member(name).is_some()) => {}
            _ if endpoint.listing.filters.iter().any(|field| field == name) => {
                self.refuse(name, "INVALID_FILTER_FORM", format!("must be given as filter[{name}]"))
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

    fn search(&mut self, text: &str) -> Result<()> {
        let fields = &self.route.endpoint.listing.search;
        if fields.is_empty() {
            self.refuse("search", "unknown_field", "this list has no search");
            return Ok(());
        }
        // A form sends its search box even if nothing is in it.
        if text.trim().is_empty() {
            return Ok(());
        }

        let empty = || Search { fields: fields.clone(), ..Search::default() };
        let search = self.query.selection.search.get_or_insert_with(empty);
        search.add(text);
        if search.len() > MAX_WORDS {
            return Err(Error::bad_request(format!("a search takes {MAX_WORDS} words at most")));
        }
        Ok(())
    }

    fn choose_paging(&mut self, pairs: &[(String, String)]) -> Result<()> {
        let has = |wanted| pairs.iter().any(|(name, _)| name == wanted);
        let has_cursor = self.query.selection.after.is_some();
        let endpoint = &self.route.endpoint;
        let has_own_paging = endpoint.listing.default_limit.is_some() || !endpoint.wrap.has_meta();

        if has("offset") && !has("limit") && !has_own_paging {
            return Err(Error::bad_request("offset requires a limit"));
        }
        if has("offset") && has_cursor {
            return Err(Error::bad_request("offset and after cannot be used together"));
        }

        self.query.by_offset = has("offset") || endpoint.listing.by_offset && !has_cursor;
        self.query.selection.may_truncate = !self.query.by_offset;
        Ok(())
    }
}
