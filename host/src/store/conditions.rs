//! The SQL of a filter. Every table that it reaches is held to the caller's tenant, and to the rows
//! that were not deleted softly.

use std::sync::Arc;

use serde_json::Value;

use super::layout::Layout;
use super::statement::Binder;
use super::text;
use crate::schema::{Condition, Filter, Op, Related, Tenancy};

/// The layout of each of an app's resources.
#[derive(Clone)]
pub struct Layouts(pub Arc<[Arc<Layout>]>);

impl Layouts {
    pub fn named(&self, resource: &str) -> Option<&Arc<Layout>> {
        self.0.iter().find(|layout| layout.resource.name == resource)
    }
}

pub const NO_ROW: &str = "1 = 0";

/// Writes the conditions of one statement.
pub struct Conditions<'a> {
    pub layouts: &'a Layouts,
    pub tenancy: &'a Tenancy,
    pub binder: &'a mut Binder,
}

fn all_of(terms: Vec<String>) -> String {
    if terms.is_empty() { "1 = 1".into() } else { terms.join(" AND ") }
}

impl Conditions<'_> {
    /// The condition that a row of `layout`, called `t`, is visible and meets all of `conditions`.
    pub fn on(&mut self, layout: &Layout, conditions: &[Condition]) -> String {
        let mut terms = layout.visible(self.tenancy, self.binder);
        terms.extend(conditions.iter().map(|condition| self.term(layout, condition)));
        all_of(terms)
    }

    fn term(&mut self, layout: &Layout, condition: &Condition) -> String {
        let term = match condition {
            Condition::Field(filter) => comparison(layout, filter, self.binder),
            Condition::Any(branches) => self.any_of(layout, branches),
            Condition::Related(related) => self.related(layout, related),
        };
        term.unwrap_or(NO_ROW.into())
    }

    fn any_of(&mut self, layout: &Layout, branches: &[Vec<Condition>]) -> Option<String> {
        let mut terms = Vec::new();
        for branch in branches {
            terms.push(all_of(branch.iter().map(|one| self.term(layout, one)).collect()));
        }
        (!terms.is_empty()).then(|| format!("({})", terms.join(" OR ")))
    }

    /// The related rows are found first, so that an index on what is asked of them serves.
    fn related(&mut self, layout: &Layout, related: &Related) -> Option<String> {
        let join = &related.join;
        let target = self.layouts.named(&join.resource)?;
        let among = |from: &Layout, here: &str, to: &Layout, there: &str, condition: String| {
            let [here, there] = from.mapping(here)?.joined_with(to.mapping(there)?);
            Some(format!("{here} IN (SELECT {there} FROM {} WHERE {condition})", to.from))
        };

        let wanted = self.on(target, &related.conditions);
        let Some(link) = &join.link else {
            return among(layout, &join.here, target, &join.there, wanted);
        };

        let through = self.layouts.named(&link.resource)?;
        let leads_there = among(through, &link.far, target, &join.there, wanted)?;
        let linked = format!("{} AND {leads_there}", self.on(through, &related.link_conditions));
        among(layout, &join.here, through, &link.near, linked)
    }
}

pub fn comparison(layout: &Layout, filter: &Filter, binder: &mut Binder) -> Option<String> {
    let Filter { field, op, value, ignores_case } = filter;
    let mapping = layout.mapping(field)?;
    mapping.mention(value);

    let values = match value {
        Value::Array(items) if op.takes_list() => items.as_slice(),
        value => std::slice::from_ref(value),
    };
    let equal = |binder: &mut Binder| match op {
        _ if *ignores_case && !value.is_null() => text::equals_any(layout, mapping, values, binder),
        Op::In | Op::NotIn => mapping.any_of(binder, values),
        _ => mapping.equals(binder, value),
    };

    Some(match op {
        Op::Null if *value == true => mapping.equals(binder, &Value::Null),
        Op::Null => mapping.is_not_null(),
        Op::Ne if value.is_null() => mapping.is_not_null(),
        Op::Eq | Op::In => equal(binder),
        Op::Ne | Op::NotIn => format!("({}) IS NOT TRUE", equal(binder)),
        Op::Gt => mapping.range(binder, ">", value),
        Op::Gte => mapping.range(binder, ">=", value),
        Op::Lt => mapping.range(binder, "<", value),
        Op::Lte => mapping.range(binder, "<=", value),
        Op::Contains | Op::StartsWith | Op::EndsWith => {
            text::has_part(mapping, *op, value.as_str()?, binder)
        }
    })
}
