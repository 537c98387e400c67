//! Which rows a list, or a guest's `find`, asks for. Every name in one is a field of its resource,
//! and every value fits its field.

use serde_json::Value;

use super::{Field, Kind, Resource, Rules};
use crate::error::{Error, FieldError, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Eq,
    Ne,
    Gt,
    Gte,
    Lt,
    Lte,
    In,
}

impl Op {
    pub const NAMES: [(&str, Op); 7] = [
        ("eq", Op::Eq),
        ("ne", Op::Ne),
        ("gt", Op::Gt),
        ("gte", Op::Gte),
        ("lt", Op::Lt),
        ("lte", Op::Lte),
        ("in", Op::In),
    ];

    /// An array has no order, so it takes only `eq` (has the item), `ne` and `in` (has any of them).
    pub fn parse(name: &str, field: &Field) -> Option<Self> {
        let (_, op) = Self::NAMES.into_iter().find(|(known, _)| *known == name)?;
        (field.kind().is_scalar() || matches!(op, Op::Eq | Op::Ne | Op::In)).then_some(op)
    }
}

#[derive(Clone, Debug)]
pub struct Filter {
    pub field: String,
    pub op: Op,
    /// An array for `in`. Null, with `eq` or `ne`, asks whether the field is null.
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    pub field: String,
    pub descending: bool,
}

impl Order {
    pub fn parse(text: &str) -> Self {
        Self {
            field: text.strip_prefix('-').unwrap_or(text).into(),
            descending: text.starts_with('-'),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Search {
    pub fields: Vec<String>,
    /// Letters and digits only.
    pub words: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub filters: Vec<Filter>,
    pub search: Option<Search>,
    pub order: Vec<Order>,
    pub after: Option<String>,
    pub offset: u64,
    pub limit: usize,
    /// Whether a page whose rows are huge may end early, as one with a cursor can, and not fail.
    pub may_truncate: bool,
}

impl Field {
    /// The rules of what a filter compares: the field, or an item of it. JSON cannot be compared.
    pub fn compared(&self) -> Option<&Rules> {
        Some(self.rules.items.as_deref().unwrap_or(&self.rules))
            .filter(|rules| rules.kind.is_scalar())
    }
}

impl Selection {
    /// The most rows that `find` gives.
    const FOUND: u64 = 1000;

    /// A guest's query. A wrong name or shape is the guest's fault; a wrong value may be its client's.
    pub fn from_json(
        query: Value,
        resource: &Resource,
        may_see: impl Fn(&Field) -> Result<()>,
    ) -> Result<Self> {
        let misuse =
            |what: String| Error::internal(format!("in the query on {}: {what}", resource.name));
        let field = |name: &str| {
            let field = resource
                .column(name)
                .ok_or_else(|| misuse(format!("there is no field `{name}`")))?;
            may_see(field).map(|()| field)
        };
        let Value::Object(query) = query else { return Err(misuse("it must be an object".into())) };
        let mut selection = Self { limit: Self::FOUND as usize, ..Self::default() };
        let mut errors = Vec::new();
        for (key, value) in query {
            match (key.as_str(), value) {
                ("filter" | "sort" | "limit" | "offset", Value::Null) => {}
                ("limit", value) if let Some(limit) = value.as_u64() => {
                    selection.limit = limit.min(Self::FOUND) as usize
                }
                ("offset", value) if let Some(offset) = value.as_u64() => selection.offset = offset,
                ("sort", Value::Array(names)) => {
                    for order in
                        names.iter().map(|name| Order::parse(name.as_str().unwrap_or_default()))
                    {
                        if !field(&order.field)?.kind().is_scalar() {
                            return Err(misuse(format!("`{}` has no order", order.field)));
                        }
                        selection.order.push(order);
                    }
                }
                ("filter", Value::Object(filters)) => {
                    for (name, test) in filters {
                        let tests = if let Value::Object(tests) = test {
                            tests
                        } else {
                            [("eq".into(), test)].into_iter().collect()
                        };
                        for (op, value) in tests {
                            let filter = json_filter(field(&name)?, &op, value, &mut errors);
                            selection.filters.push(filter.ok_or_else(|| {
                                misuse(format!("`{op}` cannot be used so on `{name}`"))
                            })?);
                        }
                    }
                }
                (key, _) => {
                    return Err(misuse(format!("`{key}` is unknown, or has the wrong type")));
                }
            }
        }
        Error::unless_empty(errors).map(|()| selection)
    }
}

fn json_filter(
    field: &Field,
    op: &str,
    mut value: Value,
    errors: &mut Vec<FieldError>,
) -> Option<Filter> {
    let (op, rules) = (Op::parse(op, field)?, field.compared()?);
    // Only the type counts: a bound that is out of range is a fair question.
    let kind = if rules.kind == Kind::File { Kind::String } else { rules.kind };
    let rules = Rules { kind, values: rules.values.clone(), ..Rules::default() };
    match (op, &mut value) {
        (Op::Eq | Op::Ne, Value::Null) => {}
        (Op::In, Value::Array(items)) => {
            items.iter_mut().for_each(|item| rules.check(&field.name, item, errors))
        }
        (Op::In, _) => return None,
        (_, value) => rules.check(&field.name, value, errors),
    }
    Some(Filter { field: field.name.clone(), op, value })
}
