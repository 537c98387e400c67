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
        Some(self.item_rules()).filter(|rules| rules.kind.is_scalar())
    }
}

impl Selection {
    /// The most rows that `find` gives.
    const MAX_ROWS: u64 = 1000;

    /// A guest's query. A wrong name or shape is the guest's fault; a wrong value may be its client's.
    pub fn from_json(
        query: Value,
        resource: &Resource,
        may_see: impl Fn(&Field) -> Result<()>,
    ) -> Result<Self> {
        let reader = QueryReader { resource, may_see };
        let Value::Object(query) = query else { return Err(reader.misuse("it must be an object")) };

        let mut selection = Self { limit: Self::MAX_ROWS as usize, ..Self::default() };
        let mut errors = Vec::new();
        for (key, value) in query {
            match (key.as_str(), value) {
                ("filter" | "sort" | "limit" | "offset", Value::Null) => {}
                ("limit", value) if let Some(limit) = value.as_u64() => {
                    selection.limit = limit.min(Self::MAX_ROWS) as usize
                }
                ("offset", value) if let Some(offset) = value.as_u64() => selection.offset = offset,
                ("sort", Value::Array(names)) => selection.order = reader.order(&names)?,
                ("filter", Value::Object(filters)) => {
                    selection.filters = reader.filters(filters, &mut errors)?
                }
                (key, _) => {
                    return Err(
                        reader.misuse(&format!("`{key}` is unknown, or has the wrong type"))
                    );
                }
            }
        }

        Error::unless_empty(errors)?;
        Ok(selection)
    }
}

/// Reads the parts of a guest's query that name fields.
struct QueryReader<'a, F> {
    resource: &'a Resource,
    may_see: F,
}

impl<F: Fn(&Field) -> Result<()>> QueryReader<'_, F> {
    fn misuse(&self, what: &str) -> Error {
        Error::internal(format!("in the query on {}: {what}", self.resource.name))
    }

    fn field(&self, name: &str) -> Result<&Field> {
        let Some(field) = self.resource.column(name) else {
            return Err(self.misuse(&format!("there is no field `{name}`")));
        };
        (self.may_see)(field)?;
        Ok(field)
    }

    fn order(&self, names: &[Value]) -> Result<Vec<Order>> {
        let mut orders = Vec::new();
        for name in names {
            let order = Order::parse(name.as_str().unwrap_or_default());
            if !self.field(&order.field)?.kind().is_scalar() {
                return Err(self.misuse(&format!("`{}` has no order", order.field)));
            }
            orders.push(order);
        }
        Ok(orders)
    }

    fn filters(&self, by_field: super::Row, errors: &mut Vec<FieldError>) -> Result<Vec<Filter>> {
        let mut filters = Vec::new();
        for (name, test) in by_field {
            let tests = match test {
                Value::Object(tests) => tests,
                value => [("eq".into(), value)].into_iter().collect(),
            };
            for (op, value) in tests {
                let Some(filter) = json_filter(self.field(&name)?, &op, value, errors) else {
                    return Err(self.misuse(&format!("`{op}` cannot be used so on `{name}`")));
                };
                filters.push(filter);
            }
        }
        Ok(filters)
    }
}

fn json_filter(
    field: &Field,
    op: &str,
    mut value: Value,
    errors: &mut Vec<FieldError>,
) -> Option<Filter> {
    let op = Op::parse(op, field)?;
    let rules = field.compared()?;

    // Only the type counts: a bound that is out of range is a fair question.
    let kind = if rules.kind == Kind::File { Kind::String } else { rules.kind };
    let rules = Rules { kind, values: rules.values.clone(), ..Rules::default() };

    match (op, &mut value) {
        (Op::Eq | Op::Ne, Value::Null) => {}
        (Op::In, Value::Array(items)) => {
            for item in items {
                rules.check(&field.name, item, errors);
            }
        }
        (Op::In, _) => return None,
        (_, value) => rules.check(&field.name, value, errors),
    }
    Some(Filter { field: field.name.clone(), op, value })
}
