//! Which rows a list, or a guest's `find`, asks for. Every name in one is a field of its resource,
//! and every value fits its field.

use std::sync::Arc;

use serde_json::Value;

use super::{Field, Join, Kind, Rules, Search};

/// The most comparisons in one filter. Each is a term of a statement, and SQLite takes 1,000.
pub const MAX_COMPARISONS: usize = 200;
/// How deep `or` groups may stand in one another.
pub const MAX_GROUP_DEPTH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Eq,
    Ne,
    Gt,
    Gte,
    Lt,
    Lte,
    In,
    NotIn,
    /// Its value is a boolean.
    Null,
    Contains,
    StartsWith,
    EndsWith,
}

impl Op {
    pub const NAMES: [(&str, Op); 12] = [
        ("eq", Op::Eq),
        ("ne", Op::Ne),
        ("gt", Op::Gt),
        ("gte", Op::Gte),
        ("lt", Op::Lt),
        ("lte", Op::Lte),
        ("in", Op::In),
        ("not_in", Op::NotIn),
        ("null", Op::Null),
        ("contains", Op::Contains),
        ("starts_with", Op::StartsWith),
        ("ends_with", Op::EndsWith),
    ];

    /// The operator of this name, if the field takes it. An array has no order, and only text has parts.
    pub fn parse(name: &str, field: &Field) -> Option<Self> {
        let (_, op) = Self::NAMES.into_iter().find(|(known, _)| *known == name)?;
        let applies = match op {
            Op::Eq | Op::Ne | Op::In | Op::NotIn | Op::Null => true,
            Op::Gt | Op::Gte | Op::Lt | Op::Lte => field.kind().is_scalar(),
            Op::Contains | Op::StartsWith | Op::EndsWith => {
                matches!(field.kind(), Kind::String | Kind::Enum)
            }
        };
        applies.then_some(op)
    }

    pub fn takes_list(self) -> bool {
        matches!(self, Op::In | Op::NotIn)
    }

    pub fn takes_part(self) -> bool {
        matches!(self, Op::Contains | Op::StartsWith | Op::EndsWith)
    }
}

/// One comparison of a field.
#[derive(Clone, Debug)]
pub struct Filter {
    pub field: String,
    pub op: Op,
    /// An array for `in` and `not_in`. Null, with `eq` or `ne`, asks whether the field is null.
    pub value: Value,
    pub ignores_case: bool,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Field(Filter),
    /// All the conditions of some one branch hold.
    Any(Vec<Vec<Condition>>),
    /// There is such a related row.
    Related(Related),
}

/// Some of the rows that a relation leads to.
#[derive(Clone, Debug)]
pub struct Related {
    pub join: Arc<Join>,
    pub conditions: Vec<Condition>,
    /// On the rows that a `many_to_many` goes through.
    pub link_conditions: Vec<Condition>,
}

impl Related {
    pub fn all(join: &Arc<Join>) -> Self {
        Self { join: join.clone(), conditions: Vec::new(), link_conditions: Vec::new() }
    }
}

impl Condition {
    /// A comparison of the host's own, in which letter case counts.
    pub fn exact(field: &str, op: Op, value: Value) -> Self {
        Self::Field(Filter { field: field.into(), op, value, ignores_case: false })
    }

    /// A comparison that someone asked for, on a field at the end of `joins`.
    pub fn asked(joins: &[Arc<Join>], field: &Field, op: Op, value: Value) -> Self {
        let filter = Filter { field: field.name.clone(), op, value, ignores_case: field.folds };
        joins.iter().rfold(Self::Field(filter), |condition, join| {
            Self::Related(Related { conditions: vec![condition], ..Related::all(join) })
        })
    }

    /// Adds this to conditions that must all hold. Those that go through one relation are then about
    /// the same related row, unless they repeat a comparison, as in "has this tag and that one".
    pub fn add_to(self, conditions: &mut Vec<Condition>) {
        let is_repeated = conditions.iter().any(|known| known.compares_as(&self));
        let Self::Related(new) = self else { return conditions.push(self) };
        let known = conditions.iter_mut().find_map(|known| match known {
            Self::Related(known) if Arc::ptr_eq(&known.join, &new.join) && !is_repeated => {
                Some(known)
            }
            _ => None,
        });

        match known {
            Some(known) => {
                for condition in new.conditions {
                    condition.add_to(&mut known.conditions);
                }
            }
            None => conditions.push(Self::Related(new)),
        }
    }

    fn compares_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Field(a), Self::Field(b)) => a.field == b.field && a.op == b.op,
            (Self::Related(a), Self::Related(b)) if Arc::ptr_eq(&a.join, &b.join) => {
                a.conditions.iter().any(|a| b.conditions.iter().any(|b| a.compares_as(b)))
            }
            _ => false,
        }
    }

    pub fn has_joins(&self) -> bool {
        match self {
            Self::Field(_) => false,
            Self::Any(branches) => branches.iter().flatten().any(Self::has_joins),
            Self::Related(_) => true,
        }
    }

    /// Adds to `joins` each relation that this goes through.
    pub fn find_joins<'a>(&'a self, joins: &mut Vec<&'a Join>) {
        match self {
            Self::Field(_) => {}
            Self::Any(branches) => branches.iter().flatten().for_each(|one| one.find_joins(joins)),
            Self::Related(related) => {
                joins.push(&related.join);
                related.conditions.iter().for_each(|one| one.find_joins(joins));
            }
        }
    }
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

#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub conditions: Vec<Condition>,
    pub search: Option<Search>,
    pub order: Vec<Order>,
    pub after: Option<String>,
    pub offset: u64,
    pub limit: usize,
    /// Whether a page whose rows are huge may end early, as one with a cursor can, and not fail.
    pub may_truncate: bool,
}

impl Selection {
    pub fn first(limit: usize, conditions: Vec<Condition>) -> Self {
        Self { conditions, limit, ..Self::default() }
    }
}

impl Field {
    /// The rules of what a filter compares: the field, or an item of it. JSON cannot be compared.
    pub fn compared(&self) -> Option<&Rules> {
        Some(self.item_rules()).filter(|rules| rules.kind.is_scalar())
    }

    /// The rules of a filter's value, or of each in its list. Only the type counts: a bound that is out
    /// of range is a fair question.
    pub fn operand_rules(&self, op: Op) -> Option<Rules> {
        let own = self.compared()?;
        let is_folded = op.takes_part() || self.folds && own.kind == Kind::String;

        Some(match own.kind {
            _ if op == Op::Null => Rules { kind: Kind::Boolean, ..Rules::default() },
            _ if is_folded => {
                Rules { max: Some(super::casing::MAX_CHARS.into()), ..Rules::default() }
            }
            Kind::File => Rules::default(),
            kind => Rules { kind, values: own.values.clone(), ..Rules::default() },
        })
    }
}
