//! Carries out a plan.

use super::plan::{Change, Plan, Step};
use super::shape::Shape;
use super::{Consent, convert, ddl, inspect, rebuild};
use crate::error::{Error, Result};
use crate::store::connection::Connection;
use crate::store::statement::{own_name, quote};
use crate::store::{Dialect, search};

pub async fn apply(
    connection: &mut Connection<'_>,
    plan: &Plan,
    consent: Consent,
    icu: bool,
) -> Result<()> {
    let dialect = connection.dialect();
    for stage in 0..=3 {
        for step in plan.steps(consent).filter(|step| step.change.stage() == stage) {
            let outcome = match plan.shapes.iter().find(|shape| shape.name == step.table) {
                Some(shape) => take(connection, step, shape, icu).await,
                None => drop_table(connection, &step.table).await,
            };
            outcome.map_err(|error| error.because(format!("could not {step}")))?;
        }
        // SQLite cannot alter a column, so a table with such steps is made anew, once, before its indexes.
        for shape in plan.shapes.iter().filter(|_| stage == 1 && dialect == Dialect::Sqlite) {
            let changes: Vec<_> = plan
                .steps(consent)
                .filter(|step| step.table == shape.name)
                .map(|step| &step.change)
                .collect();
            if changes.iter().any(|change| rebuild::is_needed_for(change)) {
                rebuild::rebuild(connection, shape, &changes)
                    .await
                    .map_err(|error| error.because(format!("could not change {}", shape.name)))?;
            }
        }
    }
    for step in plan.steps(consent).filter(|step| {
        dialect == Dialect::Sqlite && matches!(step.change, Change::Link(_) | Change::AddColumn(_))
    }) {
        if !connection
            .ask("SELECT 1 FROM pragma_foreign_key_check($1) LIMIT 1", &[&step.table])
            .await?
            .is_empty()
        {
            return Err(Error::internal(format!(
                "could not {step}: a row refers to one that is not there"
            )));
        }
    }
    let record = "INSERT INTO _tenter_tables VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET columns = $2 WHERE _tenter_tables.columns <> $2";
    for shape in &plan.shapes {
        connection
            .ask(record, &[&shape.name, &serde_json::json!(shape.columns).to_string()])
            .await?;
    }
    Ok(())
}

async fn take(
    connection: &mut Connection<'_>,
    step: &Step,
    shape: &Shape,
    icu: bool,
) -> Result<()> {
    let (dialect, table) = (connection.dialect(), quote(&shape.name));
    // What only PostgreSQL can alter; in SQLite the rebuild does it.
    let alter = |what: String| dialect.pick(String::new(), format!("ALTER TABLE {table} {what};"));
    let fill = |name: &str, default: &Option<String>| {
        let name = quote(name);
        default
            .as_ref()
            .map(|default| format!("UPDATE {table} SET {name} = {default} WHERE {name} IS NULL;"))
            .unwrap_or_default()
    };
    let sql = match &step.change {
        Change::CreateTable => ddl::create_table(&shape.name, shape, Vec::new(), dialect),
        Change::Rename(old, new) => {
            format!("ALTER TABLE {table} RENAME COLUMN {} TO {}", quote(old), quote(new))
        }
        Change::AddColumn(new)
            if dialect == Dialect::Sqlite && rebuild::is_needed_for(&step.change) =>
        {
            format!(
                "ALTER TABLE {table} ADD COLUMN {} {}; {}",
                quote(&new.name),
                ddl::bare(new, dialect),
                fill(&new.name, &new.default)
            )
        }
        Change::AddColumn(new) => {
            format!("ALTER TABLE {table} ADD COLUMN {}", ddl::column(shape, new, dialect))
        }
        // Renamed at once, since SQLite would take a new column in another letter case for this one.
        Change::DropColumn(name) if dialect == Dialect::Sqlite => {
            format!(
                "ALTER TABLE {table} RENAME COLUMN {} TO {}",
                quote(name),
                quote(&own_name("dropped", "", name))
            )
        }
        Change::DropColumn(name) => alter(format!("DROP COLUMN {}", quote(name))),
        Change::Convert(old, new) => return convert::convert(connection, shape, old, new).await,
        Change::SetDefault(new) => alter(format!(
            "ALTER {} SET DEFAULT {}",
            quote(&new.name),
            new.default.as_deref().unwrap_or("NULL")
        )),
        Change::Require(new) => {
            fill(&new.name, &new.default)
                + &alter(format!("ALTER {} SET NOT NULL", quote(&new.name)))
        }
        Change::Relax(name) => alter(format!("ALTER {} DROP NOT NULL", quote(name))),
        Change::CreateIndex(index) => {
            format!(
                "CREATE {}INDEX {} ON {table} ({})",
                if index.unique { "UNIQUE " } else { "" },
                quote(&index.name),
                index.sql
            )
        }
        Change::CreateSearch(fields) => {
            search::create(dialect, &shape.name, &shape.key, fields, icu)
        }
        Change::DropIndex(name) if name.starts_with("_tenter_search_") => {
            search::drop(dialect, name)
        }
        Change::DropIndex(name) => {
            format!("DROP INDEX {}{}", quote(name), dialect.pick("", " CASCADE"))
        }
        Change::Link(new) => {
            let target = new.target.as_ref().map(ddl::references).unwrap_or_default();
            let name = own_name("ref", &shape.name, &format!("{}{target}", new.name));
            alter(format!(
                "ADD CONSTRAINT {} FOREIGN KEY ({}) {target}",
                quote(&name),
                quote(&new.name)
            ))
        }
        Change::Unlink(_, name) => alter(format!("DROP CONSTRAINT IF EXISTS {}", quote(name))),
        Change::DropTable => return drop_table(connection, &shape.name).await,
    };
    if sql.is_empty() {
        Ok(())
    } else {
        connection.run(&sql).await.map_err(|failure| failure.on(&shape.name))
    }
}

async fn drop_table(connection: &mut Connection<'_>, name: &str) -> Result<()> {
    let dialect = connection.dialect();
    let indexes =
        inspect::table(connection, name).await?.map(|actual| actual.indexes).unwrap_or_default();
    for index in indexes.iter().filter(|index| index.name.starts_with("_tenter_search_")) {
        connection.run(&search::drop(dialect, &index.name)).await?;
    }
    connection
        .run(&format!("DROP TABLE IF EXISTS {}{}", quote(name), dialect.pick("", " CASCADE")))
        .await?;
    connection.ask("DELETE FROM _tenter_tables WHERE name = $1", &[name]).await.map(drop)
}
