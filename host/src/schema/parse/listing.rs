//! The keys of a `list` endpoint.

use super::{listed_fields, named_field};
use crate::schema::endpoint::Listing;
use crate::schema::node::{Keys, Node};
use crate::schema::{At, Code, Field, Kind, Order, Resource};

pub fn parse_listing(keys: &Keys, resource: &Resource) -> Listing {
    let usable = |key: &str, field: &Field, at: &At| {
        let why = match key {
            _ if field.sensitive => "it is sensitive, and that would reveal it",
            _ if field.transient => "it is not stored",
            "filters" if field.compared().is_none() => "JSON cannot be compared",
            "sort" if !field.kind().is_scalar() => "its type has no order",
            "search" if resource.key().len() == 0 => "rows with no key cannot be indexed",
            "search" if !matches!(field.kind(), Kind::String | Kind::Enum) => "it is not text",
            _ => return Some(field.name.clone()),
        };
        keys.report.warn(at, format!("`{}` is left out of `{key}`: {why}", field.name));
        None
    };

    let listed = |key| {
        listed_fields(keys, key, resource)
            .into_iter()
            .filter_map(|(field, node)| usable(key, field, &node.at))
            .collect()
    };

    let mut search: Vec<_> = match keys.get("search") {
        Some(_) => listed("search"),
        None => resource
            .fields
            .values()
            .filter(|field| field.search)
            .filter_map(|field| usable("search", field, &field.at))
            .collect(),
    };
    // Their order means nothing, and should not cost a new index.
    search.sort();
    search.dedup();

    let by_offset =
        keys.choice("pagination", &[("cursor", false), ("offset", true)]).unwrap_or(false);

    // A path through a relation is checked once every file is read.
    let (paths, own): (Vec<_>, Vec<_>) =
        keys.list("filters").iter().partition(|node| node.name().contains('.'));
    let filters = own.into_iter().filter_map(|node| {
        let field =
            named_field(node, resource, "`filters`", Code::UnknownListedField, keys.report)?;
        usable("filters", field, &node.at)
    });

    let default_order = |node: &Node| {
        let order = Order::parse(node.text(keys.report)?);
        let Some(field) = resource.fields.get(&order.field) else {
            let message =
                format!("the `default_sort` field `{}` is not in the schema", order.field);
            return keys.report.refuse(Code::UnknownListedField, &node.at, message);
        };
        usable("sort", field, &node.at).map(|_| order)
    };

    Listing {
        filters: filters.collect(),
        related_filters: paths.iter().map(|node| (node.name().into(), node.at.clone())).collect(),
        sort: listed("sort"),
        search,
        default_sort: keys.list("default_sort").iter().filter_map(default_order).collect(),
        default_limit: keys.within("default_limit", 1..=1000),
        by_offset,
    }
}
