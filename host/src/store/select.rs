//! Many rows of a resource: filters and pages.

use std::borrow::Cow;

use serde_json::Value;

use super::conditions::Conditions;
use super::cursor::{self, Place, Position};
use super::failure::{Failure, Rule};
use super::order::TotalOrder;
use super::statement::{Binder, Overflow, Statement, is_too_large};
use super::table::Bound;
use super::{Session, Table, search};
use crate::error::Result;
use crate::schema::{Condition, Op, Row, Selection};

/// More than any table has rows, and less than either database can count.
const MAX_OFFSET: u64 = 1 << 62;

pub struct Page {
    pub rows: Vec<Row>,
    /// The cursor of the next page, if there is one.
    pub next: Option<String>,
}

impl Table {
    pub async fn count(&self, session: &mut Session, selection: &Selection) -> Result<u64> {
        let layout = self.layout()?;
        let mut binder = Binder::new(layout.dialect);
        let condition = matching(self.bound()?, selection, session, &mut binder);
        let sql = format!("SELECT count(*) AS n FROM {} WHERE {condition}", layout.from);

        let rows = session.read(binder.finish(sql, &[])).await?;
        Ok(rows.first().and_then(|row| row["n"].as_u64()).unwrap_or(0))
    }

    /// Whether it has no row at all: of any tenant, or deleted softly.
    pub async fn is_empty(&self, session: &mut Session) -> Result<bool> {
        let layout = self.layout()?;
        let sql = format!("SELECT 1 FROM {} LIMIT 1", layout.from);
        Ok(session.read(Binder::new(layout.dialect).finish(sql, &[])).await?.is_empty())
    }

    pub async fn select(&self, session: &mut Session, selection: &Selection) -> Result<Page> {
        let bound = self.bound()?;
        let layout = &bound.layout;
        let order = TotalOrder::new(layout, &selection.order);
        let after = match &selection.after {
            None => None,
            Some(_) if self.resource.key().len() == 0 => return Err(cursor::invalid()),
            Some(text) => Some(match cursor::decode(&order, text)? {
                Place::Positions(positions) => positions,
                Place::Row(id) => find_positions(bound, session, selection, &order, &id).await?,
            }),
        };

        let mut rows = fetch(bound, session, selection, &order, after.as_deref()).await?;
        let has_more =
            rows.len() > selection.limit || selection.may_truncate && is_too_large(&rows);
        rows.truncate(selection.limit);
        let next = rows.last().filter(|_| has_more).map(|last| cursor::encode(&order, last));

        // The position columns come last.
        for row in rows.iter_mut().filter(|row| row.len() > layout.columns.len()) {
            row.retain(|name, _| !name.starts_with("_tenter_"));
        }
        Ok(Page { rows, next })
    }
}

/// Looks within the selection, so that a forged cursor tells nothing of any other row.
async fn find_positions(
    bound: &Bound,
    session: &mut Session,
    selection: &Selection,
    order: &TotalOrder<'_>,
    id: &Value,
) -> Result<Vec<Position>> {
    let resource = &order.layout.resource;
    let mut only = Selection { offset: 0, ..selection.clone() };
    for (field, value) in resource.key().zip(resource.id_parts(id)) {
        only.conditions.push(Condition::exact(&field.name, Op::Eq, value.clone()));
    }

    let row = fetch(bound, session, &only, order, None).await?.pop().ok_or_else(cursor::invalid)?;
    Ok(order.positions(&row))
}

/// One row more than the limit, which tells whether there are more.
async fn fetch(
    bound: &Bound,
    session: &mut Session,
    selection: &Selection,
    order: &TotalOrder<'_>,
    after: Option<&[Position]>,
) -> Result<Vec<Row>> {
    let layout = order.layout;
    let mut list = Cow::from(&layout.list);
    let mut columns = Cow::from(&layout.columns);
    if selection.may_truncate || selection.after.is_some() {
        for (sql, column) in order.position_columns() {
            list.to_mut().push_str(&sql);
            columns.to_mut().push(column);
        }
    }

    let mut binder = Binder::new(layout.dialect);
    let mut condition = matching(bound, selection, session, &mut binder);
    if let Some(positions) = after {
        condition = format!("{condition} AND {}", order.beyond(positions, &mut binder));
    }
    let limit = selection.limit + 1;
    let mut sql = format!(
        "SELECT {list} FROM {} WHERE {condition}{} LIMIT {limit}",
        layout.from,
        order.sql()
    );
    if selection.offset > 0 {
        sql = format!("{sql} OFFSET {}", binder.integer(selection.offset.min(MAX_OFFSET)));
    }

    let on_overflow = if selection.may_truncate { Overflow::Truncate } else { Overflow::Fail };
    let statement = Statement { on_overflow, ..binder.finish(sql, &columns) };
    // Only the database can tell whether a stored position is of its column's type.
    let explain = |failure: Failure| match after {
        Some(_) if failure.breaks(Rule::Type) => cursor::invalid(),
        _ => failure.into(),
    };
    session.read(statement).await.map_err(explain)
}

fn matching(
    Bound { layout, all, .. }: &Bound,
    selection: &Selection,
    session: &Session,
    binder: &mut Binder,
) -> String {
    let mut writer = Conditions { layouts: all, tenancy: session.tenancy(), binder };
    let filtered = writer.on(layout, &selection.conditions);

    match &selection.search {
        Some(wanted) => format!("{filtered} AND {}", search::condition(layout, wanted, binder)),
        None => filtered,
    }
}
