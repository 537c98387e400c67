//! The version of what the host stores, and the upgrade from each earlier one.
//!
//! Format 1 recorded every column of every resource, whoever had made it. Format 2 records only what
//! the host made. So the upgrade keeps in the record what has exactly the form that the host gives.
//! It also has tables that format 1 lacked.

use std::collections::BTreeMap;

use super::ddl;
use super::record::{self, ColumnRecord, TableRecord};
use crate::error::{Error, Result};
use crate::store::Dialect;
use crate::store::connection::Connection;
use crate::store::inspect::{self, ColumnInfo, Generation, TableInfo};
use crate::store::sqlite::Definition;
use crate::store::statement::{commas, quote};

const FORMAT: u64 = 2;

/// The format of the host's tables, if the database has them. A newer one is refused.
pub async fn read(connection: &mut Connection<'_>) -> Result<Option<u64>> {
    if inspect::table(connection, "_tenter_meta").await?.is_none() {
        return Ok(None);
    }
    let rows = connection.ask("SELECT format FROM _tenter_meta", &[]).await?;
    match rows.first().and_then(|row| row["format"].as_u64()) {
        Some(known @ 1..=FORMAT) => Ok(Some(known)),
        Some(newer) if newer > FORMAT => Err(Error::internal(format!(
            "the database is in format {newer}, from a newer Tenter; this one knows format {FORMAT}, and has left it untouched"
        ))),
        _ => {
            Err(Error::internal("the database's _tenter_meta table holds no known format version"))
        }
    }
}

/// Refuses a newer format, unless the role may not even read which it is.
pub async fn check_if_readable(connection: &mut Connection<'_>) -> Result<()> {
    let is_readable = "SELECT 1 WHERE has_table_privilege(to_regclass(quote_ident(current_schema()) || '._tenter_meta'), 'SELECT')";
    if connection.dialect() == Dialect::Sqlite
        || !connection.ask(is_readable, &[]).await?.is_empty()
    {
        read(connection).await?;
    }
    Ok(())
}

/// Makes the host's tables, or brings them to the current format.
pub async fn make_current(connection: &mut Connection<'_>) -> Result<()> {
    match read(connection).await? {
        None => {
            let sql = format!("{}; INSERT INTO _tenter_meta VALUES ({FORMAT})", ddl::OWN_TABLES);
            connection.run(&sql).await?;
        }
        Some(1) => upgrade_from_1(connection)
            .await
            .map_err(|error| error.because("cannot upgrade from format 1"))?,
        Some(_) => {}
    }

    for (name, sql) in ddl::later_tables(connection.dialect()) {
        if inspect::table(connection, name).await?.is_none() {
            connection.run(&sql).await?;
        }
    }
    Ok(())
}

async fn upgrade_from_1(connection: &mut Connection<'_>) -> Result<()> {
    let claims: BTreeMap<String, Vec<ColumnRecord>> = record::load(connection).await?;
    for (name, columns) in claims {
        let record = match inspect::table(connection, &name).await? {
            Some(table) if !table.is_view => recognise(connection, &table, columns).await?,
            _ => TableRecord::default(),
        };
        record::save(connection, &name, &record).await?;
    }
    Ok(connection.run(&format!("UPDATE _tenter_meta SET format = {FORMAT}")).await?)
}

/// The part of `claimed` that looks as the host would have made it.
async fn recognise(
    connection: &mut Connection<'_>,
    table: &TableInfo,
    claimed: Vec<ColumnRecord>,
) -> Result<TableRecord> {
    let dialect = connection.dialect();
    let models = match dialect {
        Dialect::Sqlite => Vec::new(),
        Dialect::Postgres => model_columns(connection, &claimed).await?,
    };

    let position = |name: &str| table.columns.iter().position(|column| column.name == name);
    let mut record = TableRecord::default();
    let mut last_of_others = None;
    for mut column in claimed {
        let Some(found) = table.column(&column.name) else { continue };
        let is_own = match dialect {
            Dialect::Sqlite => has_own_text(table, &mut column),
            Dialect::Postgres => has_own_form(table, found, &models),
        };
        column.printed_default = found.default.clone();
        if is_own {
            record.columns.push(column);
        } else {
            last_of_others = last_of_others.max(position(&column.name));
        }
    }

    let has_own_key = matches!(table.primary_key(), Some([key]) if record.column(key).is_some());
    let has_own_head = table.sql.starts_with(&format!("CREATE TABLE {} (\"", quote(&table.name)));
    record.made = has_own_key && (dialect == Dialect::Postgres || has_own_head);
    // What the host adds to another's table comes after all the columns that it had.
    if !record.made {
        record.columns.retain(|column| position(&column.name) > last_of_others);
    }
    Ok(record)
}

/// PostgreSQL keeps no text, so the columns are made again, to see what it makes of them.
async fn model_columns(
    connection: &mut Connection<'_>,
    columns: &[ColumnRecord],
) -> Result<Vec<ColumnInfo>> {
    let definitions = commas(columns.iter().map(|column| {
        let not_null = if column.required { " NOT NULL" } else { "" };
        let default =
            column.default.as_ref().map(|sql| format!(" DEFAULT {sql}")).unwrap_or_default();
        format!(
            "{} {}{not_null}{default}",
            quote(&column.name),
            ddl::bare(column.of, Dialect::Postgres)
        )
    }));
    connection.run(&format!("CREATE TEMPORARY TABLE _tenter_model ({definitions})")).await?;
    let models = inspect::temporary_columns(connection, "_tenter_model").await?;
    connection.run("DROP TABLE pg_temp._tenter_model").await?;
    Ok(models)
}

fn has_own_form(table: &TableInfo, found: &ColumnInfo, models: &[ColumnInfo]) -> bool {
    // The only counter that the host makes is an identity, as the key.
    let is_key = table.primary_key() == Some(std::slice::from_ref(&found.name));
    let generation = if is_key && found.generation == Generation::Counter {
        Generation::None
    } else {
        found.generation
    };
    models.contains(&ColumnInfo { generation, ..found.clone() })
}

/// Also notes in `column` whether it has a foreign key of the host's.
fn has_own_text(table: &TableInfo, column: &mut ColumnRecord) -> bool {
    let Some(text) = Definition::parse(&table.sql).and_then(|table| table.column(&column.name))
    else {
        return false;
    };
    let link = table.foreign_keys.iter().find(|key| key.columns == [column.name.as_str()]);
    column.linked = link.is_some();

    let is_key = table.primary_key() == Some(std::slice::from_ref(&column.name));
    let clauses = [
        Some(format!("{} {}", quote(&column.name), ddl::bare(column.of, Dialect::Sqlite))),
        is_key.then(|| "PRIMARY KEY".into()),
        column.required.then(|| "NOT NULL".into()),
        column.default.as_ref().map(|sql| format!("DEFAULT {sql}")),
        link.map(|key| ddl::references(&key.target, &key.target_columns.concat())),
    ];
    let own: Vec<_> = clauses.into_iter().flatten().collect();
    text.sql().replacen("PRIMARY KEY AUTOINCREMENT", "PRIMARY KEY", 1) == own.join(" ")
}
