//! A guest's query, as `records.find` and `/filter` take it. A wrong name or shape is the guest's
//! fault; a wrong value may be its client's.

use std::sync::Arc;

use serde_json::Value;

use super::selection::{MAX_COMPARISONS, MAX_GROUP_DEPTH};
use super::{
    Condition, Expansion, Field, Join, Op, Order, Resource, Resources, Row, Selection, decimal,
};
use crate::error::{Error, FieldError, Result};

/// The most rows that `find` gives.
const MAX_ROWS: u64 = 1000;

/// What a guest may look at.
pub trait ReadPolicy {
    fn check_resource(&self, name: &str) -> Result<()>;
    fn check_field(&self, resource: &Resource, field: &Field) -> Result<()>;
}

pub struct QueryReader<'a> {
    resources: &'a Resources,
    resource: &'a Resource,
    policy: &'a dyn ReadPolicy,
    errors: Vec<FieldError>,
    comparisons: usize,
}

impl<'a> QueryReader<'a> {
    pub fn new(
        resources: &'a Resources,
        resource: &'a Resource,
        policy: &'a dyn ReadPolicy,
    ) -> Self {
        Self { resources, resource, policy, errors: Vec::new(), comparisons: 0 }
    }

    pub fn query(mut self, query: Value) -> Result<(Selection, Expansion)> {
        let Value::Object(query) = query else { return Err(self.misuse("it must be an object")) };

        let mut selection = Selection::first(MAX_ROWS as usize, Vec::new());
        let mut expansion = Expansion::default();
        for (key, value) in query {
            match (key.as_str(), value) {
                ("filter" | "sort" | "limit" | "offset" | "include" | "count", Value::Null) => {}
                ("limit", value) if let Some(limit) = value.as_u64() => {
                    selection.limit = limit.min(MAX_ROWS) as usize
                }
                ("offset", value) if let Some(offset) = value.as_u64() => selection.offset = offset,
                ("sort", Value::Array(names)) => selection.order = self.order(&names)?,
                ("filter", Value::Object(tests)) => selection.conditions = self.all_of(tests, 0)?,
                ("include", Value::Array(paths)) => {
                    for path in &paths {
                        expansion.include(&self.joins(path)?)?;
                    }
                }
                ("count", Value::Array(paths)) => {
                    for path in &paths {
                        expansion.count(&self.joins(path)?)?;
                    }
                }
                (key, _) => {
                    return Err(self.misuse(&format!("`{key}` is unknown, or has the wrong type")));
                }
            }
        }

        Error::unless_empty(self.errors)?;
        Ok((selection, expansion))
    }

    pub fn filter(mut self, tests: Row) -> Result<Vec<Condition>> {
        let conditions = self.all_of(tests, 0)?;
        Error::unless_empty(self.errors)?;
        Ok(conditions)
    }

    fn misuse(&self, what: &str) -> Error {
        Error::internal(format!("in the query on {}: {what}", self.resource.name))
    }

    fn check_joins(&self, joins: &[Arc<Join>]) -> Result<()> {
        for join in joins {
            if join.is_secret {
                return Err(self.misuse(&format!("the key of `{}` is sensitive", join.name)));
            }
            self.policy.check_resource(&join.resource)?;
        }
        Ok(())
    }

    fn joins(&self, path: &Value) -> Result<Vec<Arc<Join>>> {
        let path = path.as_str().unwrap_or_default();
        let (joins, _) =
            self.resources.follow(self.resource, path).map_err(|why| self.misuse(&why))?;
        self.check_joins(&joins)?;
        Ok(joins)
    }

    fn field(&self, path: &str) -> Result<(Vec<Arc<Join>>, &'a Field)> {
        let found = self.resources.locate(self.resource, path).map_err(|why| self.misuse(&why))?;
        self.check_joins(&found.joins)?;
        self.policy.check_field(found.resource, found.field)?;
        Ok((found.joins, found.field))
    }

    fn order(&self, names: &[Value]) -> Result<Vec<Order>> {
        let mut orders = Vec::new();
        for name in names {
            let order = Order::parse(name.as_str().unwrap_or_default());
            let (joins, field) = self.field(&order.field)?;
            if !joins.is_empty() || !field.kind().is_scalar() {
                return Err(self.misuse(&format!("`{}` has no order", order.field)));
            }
            orders.push(order);
        }
        Ok(orders)
    }

    /// `depth` is the number of `or` groups around these tests.
    fn all_of(&mut self, by_path: Row, depth: usize) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for (path, test) in by_path {
            let tests = match test {
                Value::Array(branches) if path == "or" => {
                    conditions.push(self.any_of(branches, depth + 1)?);
                    continue;
                }
                Value::Object(tests) => tests,
                value => Row::from_iter([("eq".into(), value)]),
            };
            for (op, value) in tests {
                self.comparison(&path, &op, value)?.add_to(&mut conditions);
            }
        }
        Ok(conditions)
    }

    fn any_of(&mut self, branches: Vec<Value>, depth: usize) -> Result<Condition> {
        if depth > MAX_GROUP_DEPTH {
            return Err(self.misuse(&format!("`or` nests deeper than {MAX_GROUP_DEPTH} levels")));
        }

        let mut all = Vec::new();
        for branch in branches {
            let Value::Object(tests) = branch else {
                return Err(self.misuse("`or` takes a list of filters"));
            };
            let conditions = self.all_of(tests, depth)?;
            if conditions.iter().all(|condition| matches!(condition, Condition::Any(_))) {
                self.count_comparison()?;
            }
            all.push(conditions);
        }
        Ok(Condition::Any(all))
    }

    fn count_comparison(&mut self) -> Result<()> {
        self.comparisons += 1;
        if self.comparisons > MAX_COMPARISONS {
            return Err(self.misuse(&format!("a filter has {MAX_COMPARISONS} comparisons at most")));
        }
        Ok(())
    }

    fn comparison(&mut self, path: &str, name: &str, mut value: Value) -> Result<Condition> {
        self.count_comparison()?;
        let (joins, field) = self.field(path)?;

        let usable = Op::parse(name, field).filter(|op| !op.takes_list() || value.is_array());
        let Some((op, rules)) = usable.and_then(|op| Some((op, field.operand_rules(op)?))) else {
            return Err(self.misuse(&format!("`{name}` cannot be used so on `{path}`")));
        };

        match &mut value {
            Value::Null if matches!(op, Op::Eq | Op::Ne) => {}
            Value::Array(items) if op.takes_list() => {
                for item in items {
                    rules.check(path, item, &mut self.errors);
                }
            }
            value => rules.check(path, value, &mut self.errors),
        }
        Ok(Condition::asked(&joins, field, op, value))
    }
}

impl Resources {
    /// Gives back their digits to the decimals in a filter on `resource`, which was parsed from `json`.
    pub fn restore_filter_digits(&self, resource: &Resource, filter: &mut Value, json: &str) {
        decimal::for_each_child(filter, json, |path, test, json| {
            let found = path.and_then(|path| self.locate(resource, path).ok());
            if found.is_some_and(|found| found.resource.is_decimal(&found.field.name)) {
                decimal::restore_digits(test, json);
            } else if path.is_none_or(|path| path == "or") {
                self.restore_filter_digits(resource, test, json);
            }
        });
    }
}
