//! What filters, includes and counts mean, worked out on rows in memory.

use crate::support::*;

/// Conditions that must all hold.
#[derive(Default)]
pub struct Filter {
    pub comparisons: Vec<Comparison>,
    /// Some one row of each relation meets its filter.
    pub related: Vec<(&'static str, Filter)>,
    pub or: Vec<Filter>,
}

pub struct Comparison {
    pub field: &'static str,
    pub op: &'static str,
    pub operand: Value,
}

/// The rows that are not deleted, in the order of their ids.
#[derive(Default)]
pub struct Model {
    pub things: Vec<Value>,
    pub tags: Vec<Value>,
    pub links: Vec<Value>,
}

/// Letter by letter, for the letters that the test uses.
fn fold(value: &Value) -> String {
    value.as_str().unwrap().to_lowercase().replace('ς', "σ")
}

impl Comparison {
    fn holds(&self, row: &Value) -> bool {
        let value = &row[self.field];
        let equals = |other: &Value| match self.field {
            "c" => fold(value) == fold(other),
            _ => value == other,
        };
        let is_listed = || self.operand.as_array().unwrap().iter().any(equals);
        let order = || {
            (value.as_i64(), value.as_str()).cmp(&(self.operand.as_i64(), self.operand.as_str()))
        };

        match self.op {
            "null" => self.operand == value.is_null(),
            op if value.is_null() => ["ne", "not_in"].contains(&op),
            "eq" => equals(&self.operand),
            "ne" => !equals(&self.operand),
            "in" => is_listed(),
            "not_in" => !is_listed(),
            "gt" => order().is_gt(),
            "gte" => order().is_ge(),
            "lt" => order().is_lt(),
            "lte" => order().is_le(),
            "contains" => fold(value).contains(&fold(&self.operand)),
            "starts_with" => fold(value).starts_with(&fold(&self.operand)),
            "ends_with" => fold(value).ends_with(&fold(&self.operand)),
            op => panic!("no operator {op}"),
        }
    }
}

impl Model {
    pub fn related(&self, row: &Value, relation: &str) -> Vec<&Value> {
        let linked = |near: &str, far: &str| {
            let links = self.links.iter().filter(|link| link[near] == row["id"]);
            links.map(|link| &link[far]).collect()
        };
        let (field, values): (_, Vec<_>) = match relation {
            "up" => ("id", vec![&row["p"]]),
            "down" => ("p", vec![&row["id"]]),
            "tags" => ("id", linked("thing_id", "tag_id")),
            _ => ("id", linked("tag_id", "thing_id")),
        };

        let rows = if relation == "tags" { &self.tags } else { &self.things };
        rows.iter().filter(|other| values.contains(&&other[field])).collect()
    }

    pub fn meets(&self, row: &Value, filter: &Filter) -> bool {
        let has_such = |(relation, filter): &(&str, Filter)| {
            self.related(row, relation).iter().any(|other| self.meets(other, filter))
        };

        filter.comparisons.iter().all(|comparison| comparison.holds(row))
            && filter.related.iter().all(has_such)
            && (filter.or.is_empty() || filter.or.iter().any(|branch| self.meets(row, branch)))
    }

    /// `row`, with the relations of `path` included, but for the last, which may be counted instead.
    pub fn expand(&self, row: &Value, path: &[&str], counts: bool) -> Value {
        let mut row = row.clone();
        let Some((&relation, rest)) = path.split_first() else { return row };
        let related = self.related(&row, relation);
        let mut expanded = related.iter().map(|other| self.expand(other, rest, counts));

        if counts && rest.is_empty() {
            row[format!("{relation}_count")] = related.len().into();
        } else if relation == "up" {
            row[relation] = expanded.next().into();
        } else {
            row[relation] = expanded.collect();
        }
        row
    }
}
