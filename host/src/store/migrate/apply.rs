//! Carries out a plan, and records what it made.

use super::existing::Inspection;
use super::plan::Plan;
use super::rebuild::{self, SuspendedTriggers};
use super::record::{self, ColumnRecord, Records, TableRecord};
use super::shape::{ColumnShape, Shape};
use super::step::{Change, Stage, Step};
use super::{Consent, convert, ddl};
use crate::error::{Error, Result};
use crate::store::connection::Connection;
use crate::store::inspect::{self, is_own};
use crate::store::statement::{own_name, quote};
use crate::store::{Dialect, search, unique};

/// One run of a plan.
pub struct Migration<'a, 'c> {
    pub connection: &'a mut Connection<'c>,
    pub plan: &'a Plan,
    pub consent: Consent,
    /// Whether PostgreSQL has ICU.
    pub has_icu: bool,
}

impl<'a> Migration<'a, '_> {
    pub async fn apply(&mut self) -> Result<()> {
        for stage in [Stage::Unlink, Stage::DropIndexes, Stage::Names] {
            self.take_all(self.steps().filter(|step| step.change.stage() == stage)).await?;
        }
        for shape in &self.plan.shapes {
            self.change_columns(shape).await?;
        }
        for stage in [Stage::Indexes, Stage::Link] {
            self.take_all(self.steps().filter(|step| step.change.stage() == stage)).await?;
        }

        if self.connection.dialect() == Dialect::Sqlite {
            for step in self.steps() {
                check_link(self.connection, step).await?;
            }
        }
        Ok(())
    }

    fn steps(&self) -> impl Iterator<Item = &'a Step> + use<'a> {
        self.plan.steps(self.consent)
    }

    fn changes(&self, shape: &Shape) -> Vec<&'a Change> {
        self.steps().filter(|step| step.table == shape.name).map(|step| &step.change).collect()
    }

    async fn take_all(&mut self, steps: impl Iterator<Item = &'a Step>) -> Result<()> {
        for step in steps {
            self.take(step).await.map_err(|error| error.because(format!("could not {step}")))?;
        }
        Ok(())
    }

    /// SQLite cannot alter a column, so a table with such steps is made anew, once, before its indexes.
    async fn change_columns(&mut self, shape: &'a Shape) -> Result<()> {
        let steps = self
            .steps()
            .filter(|step| step.table == shape.name && step.change.stage() == Stage::Columns);
        let changes = self.changes(shape);
        if self.connection.dialect() == Dialect::Postgres
            || !changes.iter().any(|change| rebuild::is_needed_for(change))
        {
            return self.take_all(steps).await;
        }

        let triggers = SuspendedTriggers::of(self.connection, &shape.name).await?;
        self.take_all(steps).await?;
        let rebuilt = rebuild::rebuild(self.connection, shape, &changes).await;
        rebuilt.map_err(|error| error.because(format!("could not change {}", shape.name)))?;
        triggers.restore(self.connection).await
    }

    async fn take(&mut self, step: &Step) -> Result<()> {
        let Some(shape) = self.plan.shapes.iter().find(|shape| shape.name == step.table) else {
            return drop_table(self.connection, &step.table).await;
        };
        if let Change::Convert { old, new } = &step.change {
            return convert::convert(self.connection, shape, old, new).await;
        }

        if let Change::CreateIndex(index) = &step.change
            && index.unique
            && !index.folded.is_empty()
            && self.connection.dialect() == Dialect::Sqlite
        {
            let predicate = index.predicate.as_deref();
            unique::check_rows(
                self.connection,
                &shape.name,
                &index.columns,
                &index.folded,
                predicate,
            )
            .await?;
        }

        let sql = statement(&step.change, shape, self.connection.dialect(), self.has_icu);
        if !sql.is_empty() {
            self.connection.run(&sql).await.map_err(|failure| failure.on(&shape.name))?;
        }
        Ok(())
    }

    /// Records what the host has now made of each table. `before` is the database as the plan found it.
    pub async fn record(&mut self, before: &Inspection, records: &Records) -> Result<()> {
        let dialect = self.connection.dialect();
        for shape in &self.plan.shapes {
            let old = before.table(&shape.name).map(|existing| existing.record.clone());
            let record = self.updated_record(shape, old.unwrap_or_default()).await?;

            let stored = records.iter().find(|(name, _)| dialect.is_same_name(name, &shape.name));
            if stored.map_or(&TableRecord::default(), |(_, stored)| stored) != &record {
                let name = stored.map_or(&shape.name, |(name, _)| name);
                record::save(self.connection, name, &record).await?;
            }
        }
        Ok(())
    }

    async fn updated_record(
        &mut self,
        shape: &Shape,
        mut record: TableRecord,
    ) -> Result<TableRecord> {
        let changes = self.changes(shape);
        for change in &changes {
            note(&mut record, change, shape, self.connection.dialect());
        }

        // An enum may gain values, or become a string, with no step.
        for wanted in &shape.columns {
            if let Some(own) = record.columns.iter_mut().find(|own| own.name == wanted.name) {
                own.of = wanted.of;
                own.values.clone_from(&wanted.values);
            }
        }

        if !changes.is_empty() {
            let now = inspect::table(self.connection, &shape.name).await?.unwrap_or_default();
            for own in &mut record.columns {
                if own.printed_default.is_none() && own.default.is_some() {
                    own.printed_default = now.column(&own.name).and_then(|now| now.default.clone());
                }
            }
        }
        Ok(record)
    }
}

/// Brings `record` up to date with a change that has been made. A new default is left to be printed.
fn note(record: &mut TableRecord, change: &Change, shape: &Shape, dialect: Dialect) {
    let made = |column: &ColumnShape| ColumnRecord {
        name: column.name.clone(),
        of: column.of,
        required: column.required,
        values: column.values.clone(),
        default: column.default.clone(),
        printed_default: None,
        linked: dialect == Dialect::Sqlite && column.foreign_key().is_some(),
    };
    // An unlink comes before its column is renamed, but has the new name.
    let old_name =
        |name: &String| shape.columns.iter().find(|column| column.name == *name)?.holder.clone();
    let mut edit = |name: &str, edit: &dyn Fn(&mut ColumnRecord)| {
        record.columns.iter_mut().filter(|own| own.name == name).for_each(edit);
    };

    match change {
        Change::CreateTable => {
            *record = TableRecord { made: true, columns: shape.columns.iter().map(made).collect() }
        }
        Change::AddColumn(new) => record.columns.push(made(new)),
        Change::DropColumn(name) => record.columns.retain(|own| own.name != *name),
        Change::Rename { old, new } => edit(old, &|own| own.name.clone_from(new)),
        Change::Require(new) => edit(&new.name, &|own| own.required = true),
        Change::Relax(name) => edit(name, &|own| own.required = false),
        Change::Convert { new, .. } | Change::SetDefault(new) => edit(&new.name, &|own| {
            own.default.clone_from(&new.default);
            own.printed_default = None;
        }),
        Change::Link(new) => edit(&new.name, &|own| own.linked = dialect == Dialect::Sqlite),
        Change::Unlink { column, .. } => {
            edit(&old_name(column).unwrap_or_default(), &|own| own.linked = false)
        }
        _ => {}
    }
}

/// The SQL of a change. It is empty where SQLite's rebuild makes the change instead.
fn statement(change: &Change, shape: &Shape, dialect: Dialect, has_icu: bool) -> String {
    let table = quote(&shape.name);
    let alter = |what: String| dialect.pick(String::new(), format!("ALTER TABLE {table} {what};"));
    let rename = |old: &str, new: &str| {
        format!("ALTER TABLE {table} RENAME COLUMN {} TO {}", quote(old), quote(new))
    };
    let fill = |column: &ColumnShape| {
        let name = quote(&column.name);
        let verb = dialect.pick("UPDATE OR ABORT", "UPDATE");
        let update =
            |default| format!("{verb} {table} SET {name} = {default} WHERE {name} IS NULL;");
        column.default.as_ref().map(update).unwrap_or_default()
    };

    match change {
        Change::CreateTable => ddl::create_table(shape, dialect),
        Change::Rename { old, new } => rename(old, new),
        Change::AddColumn(new) if dialect == Dialect::Sqlite && rebuild::is_needed_for(change) => {
            format!(
                "ALTER TABLE {table} ADD COLUMN {} {}; {}",
                quote(&new.name),
                ddl::bare(new.of, dialect),
                fill(new)
            )
        }
        Change::AddColumn(new) => {
            format!("ALTER TABLE {table} ADD COLUMN {}", ddl::column(shape, new, dialect))
        }
        // Renamed at once, since SQLite would take a new column in another letter case for this one.
        Change::DropColumn(name) if dialect == Dialect::Sqlite => {
            rename(name, &own_name("dropped", "", name))
        }
        Change::DropColumn(name) => alter(format!("DROP COLUMN {}", quote(name))),

        Change::SetDefault(new) => alter(format!(
            "ALTER {} SET DEFAULT {}",
            quote(&new.name),
            new.default.as_deref().unwrap_or("NULL")
        )),
        Change::Require(new) => {
            fill(new) + &alter(format!("ALTER {} SET NOT NULL", quote(&new.name)))
        }
        Change::Relax(name) => alter(format!("ALTER {} DROP NOT NULL", quote(name))),

        Change::CreateIndex(index) => {
            let unique = if index.unique { "UNIQUE " } else { "" };
            let among =
                index.predicate.as_ref().map(|sql| format!(" WHERE {sql}")).unwrap_or_default();
            format!("CREATE {unique}INDEX {} ON {table} ({}){among}", quote(&index.name), index.sql)
        }
        Change::CreateSearch(index) => index.create(dialect, has_icu),
        Change::DropIndex(name) if search::is_index(name) => search::drop(dialect, name),
        Change::DropIndex(name) => format!("DROP INDEX {}", quote(name)),

        Change::Link(new) => {
            let target = new
                .target
                .as_ref()
                .map(|to| ddl::references(&to.table, &to.column))
                .unwrap_or_default();
            let name = own_name("ref", &shape.name, &format!("{}{target}", new.name));
            alter(format!(
                "ADD CONSTRAINT {} FOREIGN KEY ({}) {target}",
                quote(&name),
                quote(&new.name)
            ))
        }
        Change::Unlink { constraint, .. } => {
            alter(format!("DROP CONSTRAINT IF EXISTS {}", quote(constraint)))
        }
        Change::Convert { .. } | Change::DropTable => String::new(),
    }
}

/// SQLite does not check the rows that are there against a new foreign key.
async fn check_link(connection: &mut Connection<'_>, step: &Step) -> Result<()> {
    let (Change::Link(column) | Change::AddColumn(column)) = &step.change else { return Ok(()) };
    let Some(target) = column.foreign_key() else {
        return Ok(());
    };

    let value = format!("t.{}", quote(&column.name));
    let parent = format!(
        "SELECT 1 FROM {} AS p WHERE p.{} = {value}",
        quote(&target.table),
        quote(&target.column)
    );
    let sql = format!(
        "SELECT 1 FROM {} AS t WHERE {value} IS NOT NULL AND NOT EXISTS ({parent}) LIMIT 1",
        quote(&step.table)
    );
    if connection.ask(&sql, &[]).await?.is_empty() {
        return Ok(());
    }
    Err(Error::internal(format!("could not {step}: a row refers to one that is not there")))
}

/// With no CASCADE, so that PostgreSQL itself refuses if anything of another's would go too.
async fn drop_table(connection: &mut Connection<'_>, name: &str) -> Result<()> {
    let dialect = connection.dialect();
    let table = inspect::table(connection, name).await?.unwrap_or_default();
    for index in table.indexes.iter().filter(|index| search::is_index(&index.name)) {
        connection.run(&search::drop(dialect, &index.name)).await?;
    }
    for key in table.referrers.iter().filter(|key| is_own(&key.name)) {
        connection
            .run(&format!("ALTER TABLE {} DROP CONSTRAINT {}", quote(&key.table), quote(&key.name)))
            .await?;
    }

    connection.run(&format!("DROP TABLE {}", quote(name))).await?;
    record::save(connection, name, &TableRecord::default()).await
}
