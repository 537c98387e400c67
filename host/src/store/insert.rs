//! Creates a row. A column that has a default of the database's, and is given no value, is left out
//! of the statement, so that the default applies.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::failure::{Failure, Rule};
use super::inspect::Generation;
use super::layout::Layout;
use super::mapping::{Maker, Mapping};
use super::statement::{Binder, Statement, commas, quote};
use super::table::Bound;
use super::{Dialect, Session, Table, unique};
use crate::error::{Error, Result};
use crate::schema::{Field, Row};

/// How often a counter is moved on before a create gives up. Once does, unless an import is still running.
const COUNTER_MOVES: usize = 3;

/// An INSERT, and the fields that it takes a value for.
pub struct Insert {
    sql: Arc<str>,
    fields: Vec<String>,
}

/// Whether the host gives this field a value in a new row that has none.
fn is_filled_by_host(field: &Field, mapping: &Mapping) -> bool {
    let is_left_to_database =
        field.generated && mapping.maker == Maker::Other && mapping.column.is_filled();
    let has_initial = field.default.is_some() || field.has_generator();
    has_initial && !field.is_serial() && !is_left_to_database && !mapping.is_read_only()
}

/// The key, if it is a counter that the host made on PostgreSQL. SQLite's never fall behind.
fn own_counter(layout: &Layout) -> Option<&Mapping> {
    let is_own =
        |key: &&Mapping| key.maker == Maker::Host && key.column.generation == Generation::Counter;
    layout
        .key()
        .find(is_own)
        .filter(|_| layout.dialect == Dialect::Postgres && layout.key().count() == 1)
}

impl Insert {
    /// The statement for a row that leaves to the database all that it can fill.
    pub(super) fn usual(layout: &Layout) -> Self {
        Self::new(layout, &Row::new())
    }

    fn new(layout: &Layout, row: &Row) -> Self {
        let is_sent = |(field, mapping): &(&Field, &Mapping)| {
            !mapping.column.is_filled()
                || row.contains_key(&field.name)
                || is_filled_by_host(field, mapping)
        };
        let sent: Vec<_> =
            layout.resource.columns().zip(layout.mappings()).filter(is_sent).collect();

        let names = commas(sent.iter().map(|(_, mapping)| quote(&mapping.column.name)));
        let values =
            commas((1..).zip(&sent).map(|(position, (_, mapping))| mapping.placeholder(position)));
        let values = if sent.is_empty() {
            "DEFAULT VALUES".into()
        } else {
            format!("({names}) VALUES ({values})")
        };
        // With this a number that is taken gives no row, where an error would end the transaction.
        let skip = own_counter(layout)
            .map(|key| format!(" ON CONFLICT ({}) DO NOTHING", quote(&key.column.name)));

        let Layout { on_conflict, list, .. } = layout;
        let table = quote(&layout.resource.table);
        Self {
            sql: format!(
                "INSERT{on_conflict} INTO {table} {values}{} RETURNING {list}",
                skip.unwrap_or_default()
            )
            .into(),
            fields: sent.iter().map(|(field, _)| field.name.clone()).collect(),
        }
    }

    fn statement<'a>(&self, layout: &'a Layout, row: &Row) -> Statement<'a> {
        let mut binder = Binder::new(layout.dialect);
        for mapping in self.fields.iter().filter_map(|name| layout.mapping(name)) {
            mapping.bind_written(&mut binder, row.get(&mapping.field.name).unwrap_or(&Value::Null));
        }
        Statement::new(self.sql.clone(), binder.params, &layout.columns).by_key()
    }
}

impl Table {
    /// `row` has been checked against the schema, and has what is required.
    pub async fn create(&self, session: &mut Session, row: Row, now: DateTime<Utc>) -> Result<Row> {
        self.check_written(&row)?;
        self.add(session, row, now).await
    }

    /// As [`Self::create`], but a row may bring a number of its own for a key that the database counts.
    pub async fn seed(&self, session: &mut Session, row: Row, now: DateTime<Utc>) -> Result<Row> {
        self.resource.check_key_is_reachable(&row)?;
        let layout = self.layout()?;
        layout.check(&row)?;

        let counter = own_counter(layout).filter(|counter| row.contains_key(&counter.field.name));
        let created = self.add(session, row, now).await?;
        if let Some(counter) = counter {
            move_counter(session, layout, counter, CounterMove::ToRows).await?;
        }
        Ok(created)
    }

    async fn add(&self, session: &mut Session, mut row: Row, now: DateTime<Utc>) -> Result<Row> {
        let Bound { layout, references, .. } = self.bound()?;
        session.expect_write();

        for (field, mapping) in self.resource.columns().zip(layout.mappings()) {
            if !row.contains_key(&field.name)
                && is_filled_by_host(field, mapping)
                && let Some(value) = field.initial(now)
            {
                row.insert(field.name.clone(), value);
            }
        }
        self.resource.check_tenant(&row, session.tenancy())?;
        references.check_new(session, &row).await?;
        unique::check(layout, session, &row, None).await?;

        let created = match self.insert(session, &row).await {
            Err(error) => {
                return Err(Box::pin(unique::unless_raced(layout, session, &row, error)).await);
            }
            Ok(created) => created,
        };
        let created = self.as_triggers_left_it(session, created).await?;
        session.record(&self.resource, None, Some(&created)).await?;
        Ok(created)
    }

    /// Whether an insert needs nothing beside it. On PostgreSQL such a statement is not serializable, which
    /// could show only to a request that looks through this table and then writes.
    fn takes_lone_inserts(&self, layout: &Layout) -> bool {
        let is_plain = !layout.info.has_triggers && layout.info.foreign_keys.is_empty();
        let is_tracked = self.resource.is_watched || self.resource.uploads().next().is_some();
        is_plain && !is_tracked && (layout.dialect == Dialect::Sqlite || !self.is_read_by_writers)
    }

    async fn insert(&self, session: &mut Session, row: &Row) -> Result<Row> {
        let Bound { layout, insert: usual, .. } = self.bound()?;
        let overrides_default =
            self.resource.columns().zip(layout.mappings()).any(|(field, mapping)| {
                mapping.column.is_filled()
                    && !is_filled_by_host(field, mapping)
                    && row.contains_key(&field.name)
            });
        let insert = if overrides_default { &Insert::new(layout, row) } else { usual };

        for _ in 0..=COUNTER_MOVES {
            let statement = insert.statement(layout, row);
            let rows = match session.take_last_write() && self.takes_lone_inserts(layout) {
                true => session.autocommit_insert(statement, layout).await,
                false => session.write(statement).await,
            };
            if let Some(created) = rows.map_err(|failure| refusal(layout, failure, row))?.pop() {
                return Ok(created);
            }
            let Some(counter) = own_counter(layout) else { break };
            if row.contains_key(&counter.field.name) {
                return Err(Error::duplicate(
                    &self.resource.name,
                    std::slice::from_ref(&counter.field.name),
                ));
            }
            Box::pin(move_counter(session, layout, counter, CounterMove::Forward)).await?;
        }
        Err(Error::conflict(format!("a trigger of {} skipped the new record", self.resource.name)))
    }
}

enum CounterMove {
    /// Never back, since other requests may hold numbers that are not yet in the table.
    Forward,
    /// For a table that no one else is writing.
    ToRows,
}

/// Moves a counter past the rows that were put in with numbers of their own.
async fn move_counter(
    session: &mut Session,
    layout: &Layout,
    key: &Mapping,
    how: CounterMove,
) -> Result<()> {
    let mut binder = Binder::new(layout.dialect);
    let table = binder.text(&quote(&layout.resource.table));
    let sequence = format!("pg_get_serial_sequence({table}, {})", binder.text(&key.column.name));
    let least = match how {
        CounterMove::Forward => format!("nextval({sequence})"),
        CounterMove::ToRows => "1".into(),
    };
    let sql = format!(
        "SELECT setval({sequence}, greatest(max({}), {least})) FROM {}",
        key.ordered(),
        layout.from
    );
    session.write(binder.finish(sql, &[])).await?;
    Ok(())
}

/// Another's sequence is not the host's to move, so the log says how to.
fn refusal(layout: &Layout, failure: Failure, row: &Row) -> Error {
    let is_behind = |key: &&Mapping| {
        key.column.generation != Generation::None
            && !row.contains_key(&key.field.name)
            && matches!(&failure, Failure::Violation(violation) if violation.columns == [key.column.name.as_str()])
    };
    if let Some(key) = layout.key().find(is_behind).filter(|_| failure.breaks(Rule::Unique)) {
        let table = quote(&layout.resource.table);
        let column = &key.column.name;
        tracing::warn!(
            "the sequence of {table}.{column} is behind its rows, as after an import that had its own ids. \
             To move it on, run: SELECT setval(pg_get_serial_sequence('{table}', '{column}'), max({})) FROM {table}",
            quote(column)
        );
    }
    layout.explain(failure, &[row])
}
