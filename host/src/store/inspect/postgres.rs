//! Reads PostgreSQL's system catalogs.

use serde::Deserialize;
use serde_json::Value;

use super::{ColumnInfo, ForeignKey, Generation, Native, TableInfo, is_own, query};
use crate::error::Result;
use crate::store::connection::Connection;

pub const LIST: &str = "
    SELECT relname AS name,
           CASE WHEN relispartition THEN 'it is a partition, and its parent has its rows'
                WHEN EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
                THEN 'it belongs to an extension' END AS unfit
    FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
    WHERE nspname = current_schema() AND relkind IN ('r', 'p', 'v', 'm', 'f') ORDER BY relname";

const TABLE: &str = "
    SELECT c.oid::text AS oid, relkind NOT IN ('r', 'p') AS is_view,
           EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal) AS has_triggers
    FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
    WHERE nspname = current_schema() AND relname = $1::name AND relkind IN ('r', 'p', 'v', 'm', 'f')";

/// Follows each column's type down through its domains and one array.
const COLUMNS: &str = "
    WITH RECURSIVE types (number, type, modifier, is_array, not_null, preset, depth) AS (
        SELECT attnum, atttypid, atttypmod, false, attnotnull, NULL::text COLLATE \"C\", 0
        FROM pg_attribute WHERE attrelid = $1::oid AND attnum > 0 AND NOT attisdropped
      UNION ALL
        SELECT number, CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END, greatest(modifier, typtypmod),
               is_array OR typtype <> 'd', not_null OR typnotnull AND NOT is_array,
               coalesce(preset, CASE WHEN NOT is_array THEN typdefault END), depth + 1
        FROM types JOIN pg_type ON oid = type
        WHERE typtype = 'd' OR typcategory = 'A' AND typname LIKE '\\_%' AND NOT is_array)
    SELECT DISTINCT ON (number)
           attname AS name, format_type(atttypid, atttypmod) AS declared, typname AS base, format_type(type, -1) AS base_sql,
           modifier, is_array, not_null, coalesce(pg_get_expr(adbin, adrelid), preset) AS default,
           (SELECT collname FROM pg_collation WHERE oid = attcollation) AS collation,
           attgenerated <> '' OR attidentity = 'a' AS is_always, attidentity <> '' AS is_identity,
           CASE typtype WHEN 'e' THEN ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = type ORDER BY enumsortorder) END AS labels
    FROM types JOIN pg_type AS t ON t.oid = type JOIN pg_attribute ON attrelid = $1::oid AND attnum = number
         LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    ORDER BY number, depth DESC";

/// An index on expressions has the columns that it depends on.
const INDEXES: &str = "
    SELECT relname AS name, indisprimary AS is_primary, indisunique AS is_unique,
           indpred IS NULL AND indexprs IS NULL AND indisvalid AS is_plain, pg_get_indexdef(indexrelid) AS sql,
           CASE WHEN indexprs IS NULL
                THEN ARRAY(SELECT attname::text FROM unnest(indkey::int2[]) WITH ORDINALITY AS k (number, place)
                           JOIN pg_attribute ON attrelid = indrelid AND attnum = number WHERE place <= indnkeyatts ORDER BY place)
                ELSE ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = indrelid AND (attnum = ANY(indkey) OR attnum IN (
                           SELECT refobjsubid FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = indexrelid AND refobjid = indrelid))
                           ORDER BY attnum) END AS columns
    FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = $1::oid ORDER BY relname";

/// Both those from the table and those to it, without the copies that partitions get.
const FOREIGN_KEYS: &str = "
    WITH names (oid, name) AS NOT MATERIALIZED (
        SELECT c.oid, CASE WHEN nspname = current_schema() THEN relname::text ELSE nspname || '.' || relname END
        FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace)
    SELECT conname AS name, (SELECT name FROM names WHERE oid = conrelid) AS table, (SELECT name FROM names WHERE oid = confrelid) AS target,
           (SELECT name FROM names WHERE oid = conindid) AS index,
           CASE confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT' ELSE 'NO ACTION' END AS on_delete,
           ARRAY(SELECT attname::text FROM unnest(conkey) WITH ORDINALITY AS k (number, place)
                 JOIN pg_attribute ON attrelid = conrelid AND attnum = number ORDER BY place) AS columns,
           ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY AS k (number, place)
                 JOIN pg_attribute ON attrelid = confrelid AND attnum = number ORDER BY place) AS target_columns
    FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND $1::oid IN (conrelid, confrelid) ORDER BY conkey, conname";

const CHECKS: &str = "
    SELECT conname AS name, pg_get_expr(conbin, conrelid) AS expression,
           ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = conrelid AND attnum = ANY(conkey) ORDER BY attnum) AS columns
    FROM pg_constraint WHERE contype = 'c' AND conrelid = $1::oid ORDER BY conname";

/// What depends on the column `$2` of the table `$1`, or on any of it if `$2` is empty. PostgreSQL does
/// not record what a function's body uses, so a trigger counts if its function has the column's name.
const DEPENDENTS: &str = "
    WITH subject AS (
        SELECT c.oid, reltype, (SELECT attnum FROM pg_attribute WHERE attrelid = c.oid AND attname = $2::name) AS number
        FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace WHERE nspname = current_schema() AND relname = $1::name)
    SELECT replace(pg_describe_object(classid, objid, objsubid), 'rule _RETURN on ', '') AS description,
           coalesce(k.conname, r.relname, '') AS name
    FROM subject JOIN pg_depend ON refclassid = 'pg_class'::regclass AND refobjid = subject.oid AND ($2 = '' OR refobjsubid = number)
                                OR refclassid = 'pg_type'::regclass AND refobjid = reltype AND $2 = ''
         LEFT JOIN pg_constraint AS k ON classid = 'pg_constraint'::regclass AND k.oid = objid
         LEFT JOIN pg_class AS r ON classid = 'pg_class'::regclass AND r.oid = objid
         LEFT JOIN pg_attrdef AS d ON classid = 'pg_attrdef'::regclass AND d.oid = objid
    WHERE deptype IN ('n', 'a') AND (d.oid IS NULL OR d.adnum <> refobjsubid)
      AND (k.oid IS NULL OR k.contype <> 'n' AND (k.contype <> 'p' OR $2 <> '') AND (k.contype <> 'f' OR k.conrelid = subject.oid))
    UNION
    SELECT 'trigger ' || tgname, '' FROM subject JOIN pg_trigger ON tgrelid = subject.oid JOIN pg_proc AS p ON p.oid = tgfoid
    WHERE NOT tgisinternal AND $2 <> '' AND lower($2) = ANY(regexp_split_to_array(lower(prosrc || ' ' || encode(tgargs, 'escape')), '\\\\000|[^[:alnum:]_]+'))
    ORDER BY 1";

#[derive(Deserialize)]
struct TableRow {
    oid: String,
    is_view: bool,
    has_triggers: bool,
}

#[derive(Deserialize)]
struct ColumnRow {
    name: String,
    declared: String,
    base: String,
    base_sql: String,
    modifier: i64,
    is_array: bool,
    not_null: bool,
    default: Option<String>,
    collation: Option<String>,
    is_always: bool,
    is_identity: bool,
    labels: Option<Vec<String>>,
}

pub async fn table(connection: &mut Connection<'_>, name: &str) -> Result<Option<TableInfo>> {
    let Some(table) = query::<TableRow>(connection, TABLE, &[name]).await?.pop() else {
        return Ok(None);
    };
    let oid = [table.oid.as_str()];
    let keys: Vec<ForeignKey> = query(connection, FOREIGN_KEYS, &oid).await?;

    Ok(Some(TableInfo {
        name: name.into(),
        is_view: table.is_view,
        columns: columns(connection, &table.oid).await?,
        indexes: query(connection, INDEXES, &oid).await?,
        foreign_keys: keys.iter().filter(|key| key.table == name).cloned().collect(),
        referrers: keys.iter().filter(|key| key.target == name).cloned().collect(),
        checks: query(connection, CHECKS, &oid).await?,
        has_triggers: table.has_triggers,
        sql: String::new(),
    }))
}

/// The columns of a temporary table that this transaction has made.
pub async fn temporary_columns(
    connection: &mut Connection<'_>,
    name: &str,
) -> Result<Vec<ColumnInfo>> {
    let rows =
        connection.ask("SELECT ('pg_temp.' || $1)::regclass::oid::text AS oid", &[name]).await?;
    let oid = rows.first().and_then(|row| row["oid"].as_str()).unwrap_or_default();
    columns(connection, oid).await
}

async fn columns(connection: &mut Connection<'_>, oid: &str) -> Result<Vec<ColumnInfo>> {
    let rows: Vec<ColumnRow> = query(connection, COLUMNS, &[oid]).await?;
    Ok(rows.into_iter().map(column).collect())
}

fn column(row: ColumnRow) -> ColumnInfo {
    let has_sequence = row.default.as_ref().is_some_and(|sql| sql.starts_with("nextval("));
    let generation = if row.is_always {
        Generation::Always
    } else if row.is_identity || has_sequence {
        Generation::Counter
    } else {
        Generation::None
    };
    ColumnInfo {
        native: native(&row),
        name: row.name,
        declared: row.declared,
        is_array: row.is_array,
        not_null: row.not_null,
        default: row.default,
        collation: row.collation,
        generation,
        sample: Value::Null,
    }
}

fn native(row: &ColumnRow) -> Native {
    // A modifier is -1, or else 4 more than the length. A numeric's has its precision in the upper 16
    // bits, and its scale in the lower 11, with a sign.
    let modifier = Some(row.modifier - 4).filter(|modifier| *modifier >= 0);
    let length = modifier.map(|length| length as usize);
    let digits = modifier.map(|bits| (bits >> 16, ((bits & 0x7ff) ^ 0x400) - 0x400));
    let name = row.base_sql.clone();

    if let Some(labels) = row.labels.clone() {
        return Native::Enum { name, labels };
    }
    match row.base.as_str() {
        "uuid" => Native::Uuid,
        "int2" => Native::Integer { bits: 16 },
        "int4" => Native::Integer { bits: 32 },
        "int8" => Native::Integer { bits: 64 },
        "float4" => Native::Real,
        "float8" => Native::Double,
        "numeric" => Native::Numeric(digits),
        "bool" => Native::Boolean,
        "timestamp" | "timestamptz" => Native::Timestamp,
        "date" => Native::Date,
        "json" | "jsonb" => Native::Json,
        "text" | "varchar" => Native::Text { length },
        "name" => Native::Text { length: Some(63) },
        "bpchar" | "citext" => Native::OtherText { name, length },
        _ => Native::Other { name },
    }
}

pub async fn dependents(
    connection: &mut Connection<'_>,
    table: &TableInfo,
    column: Option<&str>,
) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct Dependent {
        description: String,
        name: String,
    }

    let params = [&table.name, column.unwrap_or_default()];
    let found: Vec<Dependent> = query(connection, DEPENDENTS, &params).await?;
    let others = found.into_iter().filter(|dependent| !is_own(&dependent.name));
    Ok(others.map(|dependent| format!("the {}", dependent.description)).collect())
}
