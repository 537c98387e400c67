//! Many rows of a resource: filters, order and pages.

use serde_json::Value;

use super::dialect::column;
use super::statement::{Binder, Statement, commas};
use super::table::visible;
use super::{Session, Table, cursor, search};
use crate::error::Result;
use crate::schema::{Field, Filter, Op, Row, Selection, json};

/// A field of an order, and whether it descends.
pub type Key<'a> = (&'a Field, bool);

pub struct Page {
    pub rows: Vec<Row>,
    /// The cursor of the next page, if there is one.
    pub next: Option<String>,
}

impl Table {
    pub async fn count(&self, session: &mut Session, selection: &Selection) -> Result<u64> {
        let mut binder = Binder::new(self.dialect);
        let sql = format!(
            "SELECT count(*) AS n FROM {} WHERE {}",
            self.from,
            self.matching(selection, session, &mut binder)
        );
        Ok(session
            .read(binder.finish(sql, &[]))
            .await?
            .first()
            .and_then(|row| row["n"].as_u64())
            .unwrap_or(0))
    }

    pub async fn select(&self, session: &mut Session, selection: &Selection) -> Result<Page> {
        let keys = self.keys(selection);
        let after =
            match selection.after.as_deref().map(|text| cursor::decode(text, &keys)).transpose()? {
                Some(cursor::Place::Row(id)) => {
                    Some(self.place_of(session, selection, &keys, id).await?)
                }
                Some(cursor::Place::Values(values)) => Some(values),
                None => None,
            };
        let mut rows = self.fetch(session, selection, &keys, after.as_deref()).await?;
        let more = rows.len() > selection.limit
            || selection.may_stop
                && rows.iter().map(json::row_footprint).sum::<usize>() > json::MAX_FOOTPRINT;
        rows.truncate(selection.limit);
        Ok(Page {
            next: rows.last().filter(|_| more).map(|last| cursor::encode(last, &keys)),
            rows,
        })
    }

    /// The order that was asked for, made total by the primary key.
    fn keys(&self, selection: &Selection) -> Vec<Key<'_>> {
        let asked = selection
            .order
            .iter()
            .filter_map(|order| Some((self.resource.column(&order.field)?, order.descending)));
        let mut keys: Vec<Key> = Vec::new();
        for key in asked.chain([(self.resource.primary(), false)]) {
            if !keys.iter().any(|(field, _)| field.primary || field.name == key.0.name) {
                keys.push(key);
            }
        }
        keys
    }

    /// Looks within the selection, so that a forged cursor tells nothing of any other row.
    async fn place_of(
        &self,
        session: &mut Session,
        selection: &Selection,
        keys: &[Key<'_>],
        id: Value,
    ) -> Result<Vec<Value>> {
        let mut only = Selection { offset: 0, ..selection.clone() };
        only.filters.push(Filter {
            field: self.resource.primary().name.clone(),
            op: Op::Eq,
            value: id,
        });
        let row =
            self.fetch(session, &only, keys, None).await?.pop().ok_or_else(cursor::invalid)?;
        Ok(keys.iter().map(|(field, _)| row[&field.name].clone()).collect())
    }

    /// One row more than the limit, which tells whether there are more.
    async fn fetch(
        &self,
        session: &mut Session,
        selection: &Selection,
        keys: &[Key<'_>],
        after: Option<&[Value]>,
    ) -> Result<Vec<Row>> {
        let mut binder = Binder::new(self.dialect);
        let mut condition = self.matching(selection, session, &mut binder);
        if let Some(values) = after {
            condition = format!("{condition} AND {}", self.beyond(keys, values, &mut binder));
        }
        // Null is the greatest value, as in PostgreSQL's indexes.
        let order = commas(keys.iter().map(|&(field, descending)| {
            let direction = match (descending, field.admits_null) {
                (false, false) => "",
                (false, true) => " NULLS LAST",
                (true, false) => " DESC",
                (true, true) => " DESC NULLS FIRST",
            };
            format!("{}{direction}", self.ordered(field))
        }));
        let mut sql = format!(
            "SELECT {} FROM {} WHERE {condition} ORDER BY {order} LIMIT {}",
            self.list,
            self.from,
            selection.limit + 1
        );
        if selection.offset > 0 {
            sql = format!("{sql} OFFSET {}", binder.integer(selection.offset.min(1 << 62)));
        }
        Ok(session
            .read(Statement { may_stop: selection.may_stop, ..binder.finish(sql, &self.columns) })
            .await?)
    }

    fn ordered(&self, field: &Field) -> String {
        column(&field.name) + self.dialect.collation(field.kind())
    }

    fn matching(&self, selection: &Selection, session: &Session, binder: &mut Binder) -> String {
        let mut conditions = visible(&self.resource, session.tenancy(), binder);
        conditions.extend(selection.filters.iter().map(|filter| self.condition(filter, binder)));
        conditions.extend(
            selection
                .search
                .iter()
                .map(|wanted| search::condition(&self.resource, wanted, session.has_icu(), binder)),
        );
        if conditions.is_empty() { "1 = 1".into() } else { conditions.join(" AND ") }
    }

    fn condition(&self, Filter { field, op, value }: &Filter, binder: &mut Binder) -> String {
        let name = column(field);
        let Some(field) = self.resource.column(field) else { return "1 = 0".into() };
        let sign = match (op, value) {
            (Op::Eq, Value::Null) => return format!("{name} IS NULL"),
            (Op::Ne, Value::Null) => return format!("{name} IS NOT NULL"),
            (Op::In, _) => {
                return binder
                    .any_of(field, value.as_array().map(Vec::as_slice).unwrap_or_default());
            }
            (Op::Eq | Op::Ne, _) => {
                let equal = match field.kind().is_scalar() {
                    true => format!("{name} = {}", binder.bind(field, value)),
                    false => binder.any_of(field, std::slice::from_ref(value)),
                };
                return if *op == Op::Eq { equal } else { format!("({equal}) IS NOT TRUE") };
            }
            (Op::Gt, _) => ">",
            (Op::Gte, _) => ">=",
            (Op::Lt, _) => "<",
            (Op::Lte, _) => "<=",
        };
        format!("{} {sign} {}", self.ordered(field), binder.bind(field, value))
    }

    /// The condition that a row comes after the one with these values.
    fn beyond(&self, keys: &[Key], values: &[Value], binder: &mut Binder) -> String {
        // A comparison of rows can be read straight from an index, but knows no nulls and one direction.
        if keys.iter().all(|(field, descending)| !field.admits_null && *descending == keys[0].1) {
            let names = commas(keys.iter().map(|(field, _)| self.ordered(field)));
            let values = commas(
                keys.iter().zip(values).map(|((field, _), value)| binder.bind(*field, value)),
            );
            return format!("({names}) {} ({values})", if keys[0].1 { '<' } else { '>' });
        }
        let ((field, descending), value) = (keys[0], &values[0]);
        let (name, rest) = (self.ordered(field), self.beyond(&keys[1..], &values[1..], binder));
        if value.is_null() {
            return if descending {
                format!("({name} IS NOT NULL OR {rest})")
            } else {
                format!("({name} IS NULL AND {rest})")
            };
        }
        let (sign, value) = (if descending { '<' } else { '>' }, binder.bind(field, value));
        let later = format!("({name} {sign}= {value} AND ({name} {sign} {value} OR {rest}))");
        if field.admits_null && !descending {
            format!("({later} OR {name} IS NULL)")
        } else {
            later
        }
    }
}
