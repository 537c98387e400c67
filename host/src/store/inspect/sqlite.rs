//! Reads SQLite's pragmas, and what only the text of its schema says.

use serde::Deserialize;
use serde_json::Value;

use super::{
    Affinity, Check, ColumnInfo, ForeignKey, Generation, IndexInfo, Native, TableInfo, is_own,
    query,
};
use crate::error::Result;
use crate::store::connection::Connection;
use crate::store::sqlite::Definition;
use crate::store::{Dialect, search, tokens};

pub const LIST: &str = "
    SELECT name, CASE type WHEN 'shadow' THEN 'it is the storage of a virtual table' END AS unfit
    FROM pragma_table_list WHERE schema = 'main' AND name NOT GLOB 'sqlite_*' ORDER BY name";

const TABLE: &str = "
    SELECT type, name, tbl_name, sql FROM sqlite_schema WHERE tbl_name = $1 COLLATE NOCASE AND sql IS NOT NULL";

const COLUMNS: &str = "
    SELECT name, type, \"notnull\", dflt_value, pk, hidden FROM pragma_table_xinfo($1) WHERE hidden <> 1";

const INDEXES: &str = "
    SELECT name, \"unique\", origin, partial,
           (SELECT json_group_array(name ORDER BY seqno) FROM pragma_index_info(i.name)) AS columns
    FROM pragma_index_list($1) AS i ORDER BY name";

/// Both those from the table and those to it. Names are given as their own tables spell them, and a
/// key that names no columns is to the primary key.
const FOREIGN_KEYS: &str = "
    SELECT s.name AS child, k.on_delete,
           coalesce((SELECT name FROM sqlite_schema WHERE type = 'table' AND name = k.\"table\" COLLATE NOCASE), k.\"table\") AS parent,
           json_group_array(k.\"from\" ORDER BY seq) AS columns,
           json_group_array(coalesce((SELECT name FROM pragma_table_xinfo(k.\"table\")
                                      WHERE name = k.\"to\" COLLATE NOCASE OR k.\"to\" IS NULL AND pk = seq + 1), '') ORDER BY seq) AS targets
    FROM sqlite_schema AS s, pragma_foreign_key_list(s.name) AS k
    WHERE s.type = 'table' AND s.rootpage > 0 AND (s.name = $1 OR k.\"table\" = $1 COLLATE NOCASE)
    GROUP BY s.name, k.id ORDER BY s.name, k.id DESC";

/// A row of `sqlite_schema`.
#[derive(Deserialize)]
struct Object {
    r#type: String,
    name: String,
    tbl_name: String,
    sql: String,
}

#[derive(Deserialize)]
struct ColumnRow {
    name: String,
    r#type: String,
    notnull: u8,
    dflt_value: Option<String>,
    pk: usize,
    hidden: u8,
}

#[derive(Deserialize)]
struct IndexRow {
    name: String,
    unique: u8,
    origin: String,
    partial: u8,
    columns: String,
}

#[derive(Deserialize)]
struct ForeignKeyRow {
    child: String,
    parent: String,
    columns: String,
    targets: String,
    on_delete: String,
}

pub async fn table(connection: &mut Connection<'_>, name: &str) -> Result<Option<TableInfo>> {
    let objects: Vec<Object> = query(connection, TABLE, &[name]).await?;
    let Some(own) = objects.iter().find(|object| ["table", "view"].contains(&&*object.r#type))
    else {
        return Ok(None);
    };

    let name = own.name.as_str();
    let columns: Vec<ColumnRow> = query(connection, COLUMNS, &[name]).await?;
    let indexes: Vec<IndexRow> = query(connection, INDEXES, &[name]).await?;
    let keys: Vec<ForeignKeyRow> = query(connection, FOREIGN_KEYS, &[name]).await?;

    let definition = Definition::parse(&own.sql);
    let is_strict = definition.as_ref().is_some_and(|table| table.has_option("strict"));
    let triggers = || objects.iter().filter(|object| object.r#type == "trigger");
    let mut table = TableInfo {
        name: name.into(),
        is_view: definition.is_none(),
        columns: columns.iter().map(|row| column(row, is_strict)).collect(),
        foreign_keys: keys.iter().filter(|key| key.child == name).map(foreign_key).collect(),
        referrers: keys.iter().filter(|key| key.parent == name).map(foreign_key).collect(),
        has_triggers: triggers().any(|trigger| !is_own(&trigger.name)),
        sql: own.sql.clone(),
        ..TableInfo::default()
    };

    for column in &mut table.columns {
        column.collation =
            definition.as_ref().and_then(|table| table.column(&column.name)?.collation());
    }

    table.indexes = indexes.iter().map(|row| index(row, &table, &objects)).collect();
    // A primary key with no index is the rowid under another name.
    if table.primary_key().is_none()
        && let Some(position) = columns.iter().position(|row| row.pk == 1)
    {
        add_rowid_key(&mut table, position);
    }

    let searches = triggers().filter_map(|trigger| trigger.name.strip_suffix("_insert"));
    for name in searches.filter(|name| search::is_index(name)) {
        table.indexes.push(IndexInfo { name: name.into(), ..IndexInfo::default() });
    }

    for (name, expression) in definition.iter().flat_map(Definition::checks) {
        table.checks.push(Check { name, columns: mentioned(&table, &expression), expression });
    }
    Ok(Some(table))
}

fn add_rowid_key(table: &mut TableInfo, position: usize) {
    let column = &mut table.columns[position];
    column.not_null = true;
    column.generation = Generation::Counter;
    table.indexes.push(IndexInfo {
        name: String::new(),
        is_primary: true,
        is_unique: true,
        is_plain: true,
        columns: vec![column.name.clone()],
        sql: String::new(),
    });
}

fn column(row: &ColumnRow, is_strict: bool) -> ColumnInfo {
    let keeps_any_value = is_strict && row.r#type.eq_ignore_ascii_case("any");
    ColumnInfo {
        name: row.name.clone(),
        declared: row.r#type.clone(),
        native: Native::Sqlite(if keeps_any_value {
            Affinity::None
        } else {
            affinity(&row.r#type)
        }),
        is_array: false,
        not_null: row.notnull == 1,
        default: row.dflt_value.clone().filter(|sql| !sql.eq_ignore_ascii_case("null")),
        collation: None,
        generation: if row.hidden == 0 { Generation::None } else { Generation::Always },
        sample: Value::Null,
    }
}

/// SQLite's five rules, in their order.
fn affinity(declared: &str) -> Affinity {
    let declared = declared.to_uppercase();
    let has = |parts: &[&str]| parts.iter().any(|part| declared.contains(part));
    match () {
        () if has(&["INT"]) => Affinity::Integer,
        () if has(&["CHAR", "CLOB", "TEXT"]) => Affinity::Text,
        () if has(&["BLOB"]) || declared.is_empty() => Affinity::None,
        () if has(&["REAL", "FLOA", "DOUB"]) => Affinity::Real,
        () => Affinity::Numeric,
    }
}

fn index(row: &IndexRow, table: &TableInfo, objects: &[Object]) -> IndexInfo {
    // An expression has null for its name.
    let names = serde_json::from_str::<Vec<String>>(&row.columns).ok();
    let object = objects.iter().find(|object| object.name == row.name);
    let sql = object.map_or("", |object| &object.sql);
    let in_expressions = || mentioned(table, sql.split_once('(').map_or("", |(_, rest)| rest));
    IndexInfo {
        name: row.name.clone(),
        is_primary: row.origin == "pk",
        is_unique: row.unique == 1,
        is_plain: row.partial == 0 && names.is_some(),
        columns: names.unwrap_or_else(in_expressions),
        sql: sql.into(),
    }
}

fn mentioned(table: &TableInfo, sql: &str) -> Vec<String> {
    let names = table.columns.iter().map(|column| column.name.clone());
    names.filter(|name| tokens::mentions(sql, name, Dialect::Sqlite)).collect()
}

fn foreign_key(row: &ForeignKeyRow) -> ForeignKey {
    ForeignKey {
        table: row.child.clone(),
        columns: serde_json::from_str(&row.columns).unwrap_or_default(),
        target: row.parent.clone(),
        target_columns: serde_json::from_str(&row.targets).unwrap_or_default(),
        on_delete: row.on_delete.clone(),
        ..ForeignKey::default()
    }
}

/// SQLite records no dependencies, so whatever has the names in its text counts.
pub async fn dependents(
    connection: &mut Connection<'_>,
    table: &TableInfo,
    column: Option<&str>,
) -> Result<Vec<String>> {
    let all = "SELECT type, name, tbl_name, sql FROM sqlite_schema WHERE type <> 'table' AND sql IS NOT NULL";
    let objects: Vec<Object> = query(connection, all, &[]).await?;
    let uses = |object: &&Object| {
        let mentions = |name| tokens::mentions(&object.sql, name, Dialect::Sqlite);
        let is_attached = object.tbl_name.eq_ignore_ascii_case(&table.name);
        let is_near = is_attached || object.r#type != "index" && mentions(&table.name);
        !is_own(&object.name) && is_near && column.is_none_or(mentions)
    };

    let used = objects.iter().filter(uses);
    let mut found: Vec<_> =
        used.map(|object| format!("the {} {}", object.r#type, object.name)).collect();
    if let Some(definition) = Definition::parse(&table.sql) {
        found.extend(definition.constraints_on(column).iter().map(|sql| format!("`{sql}`")));
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declared_type_has_the_affinity_that_sqlite_gives_it() {
        for (declared, expected) in [
            ("NVARCHAR(160)", Affinity::Text),
            ("unsigned big int", Affinity::Integer),
            ("FLOATING POINT", Affinity::Integer),
            ("DOUBLE PRECISION", Affinity::Real),
            ("DATETIME", Affinity::Numeric),
            ("", Affinity::None),
        ] {
            assert_eq!(affinity(declared), expected, "{declared}");
        }
    }
}
