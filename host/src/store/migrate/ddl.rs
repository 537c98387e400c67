//! The SQL that defines tables and columns.

use super::shape::{ColumnShape, Shape};
use crate::schema::{Field, Kind};
use crate::store::Dialect;
use crate::store::statement::{Param, Type, commas, quote};

pub const OWN_TABLES: &str = "
    CREATE TABLE _tenter_meta (format integer NOT NULL);
    CREATE TABLE _tenter_tables (name text PRIMARY KEY, columns text NOT NULL);
    CREATE TABLE _tenter_gate (unused integer);
    CREATE TABLE _tenter_jobs (
        id text PRIMARY KEY, name text NOT NULL, handler text NOT NULL, payload text NOT NULL, origin text NOT NULL,
        state text NOT NULL, due bigint NOT NULL, attempts bigint NOT NULL DEFAULT 0, failures bigint NOT NULL DEFAULT 0,
        worker text, errors text NOT NULL DEFAULT '[]');
    CREATE INDEX _tenter_jobs_due ON _tenter_jobs (state, due);
    CREATE TABLE _tenter_workers (id text PRIMARY KEY, seen bigint NOT NULL);
    CREATE TABLE _tenter_files (key text PRIMARY KEY, storage text NOT NULL, due bigint NOT NULL)";

/// The tables that format 2 added, each with the statements that make it.
pub fn later_tables(dialect: Dialect) -> [(&'static str, String); 4] {
    let requests = "
        CREATE TABLE _tenter_requests (
            id text PRIMARY KEY, request text NOT NULL, holder text NOT NULL, response text, due bigint NOT NULL);
        CREATE INDEX _tenter_requests_due ON _tenter_requests (due)";
    let schedules = "
        CREATE TABLE _tenter_schedules (
            name text NOT NULL, rule text NOT NULL, due bigint NOT NULL, job text, PRIMARY KEY (name, rule))";

    // AUTOINCREMENT would add SQLite's table of counters, which cannot be dropped, to a user's database.
    let place = dialect.pick(
        "position INTEGER PRIMARY KEY",
        "id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, position bigint UNIQUE",
    );
    let changes = format!(
        "CREATE TABLE _tenter_changes ({place}, resource text NOT NULL, old_row text, new_row text, at bigint NOT NULL)"
    );
    let feed = format!(
        "CREATE TABLE _tenter_feed (secret text PRIMARY KEY, head bigint NOT NULL, pruned bigint NOT NULL, watched text NOT NULL);
         INSERT INTO _tenter_feed VALUES ('{}', 0, 0, '')",
        blake3::Hash::from(rand::random::<[u8; 32]>())
    );

    [
        ("_tenter_requests", requests.into()),
        ("_tenter_schedules", schedules.into()),
        ("_tenter_changes", changes),
        ("_tenter_feed", feed),
    ]
}

const SQLITE_UUID: &str = "lower(hex(randomblob(4)) || '-' || hex(randomblob(2)) || '-4' || substr(hex(randomblob(2)), 2) || '-' \
                           || substr('89ab', 1 + (random() & 3), 1) || substr(hex(randomblob(2)), 2) || '-' || hex(randomblob(6)))";

/// A definition cannot have parameters, so this is the one place where a value becomes SQL.
fn literal(param: Param, dialect: Dialect) -> String {
    match param {
        Param::Null => "NULL".into(),
        Param::Integer(integer) => integer.to_string(),
        Param::Real(real) => format!("{real:e}"),
        Param::Text(text) if dialect == Dialect::Sqlite => {
            format!("'{}'", text.replace('\'', "''"))
        }
        Param::Text(text) => format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''")),
    }
}

pub fn default(field: &Field, dialect: Dialect) -> Option<String> {
    let generator = match field.kind() {
        _ if !field.has_generator() => None,
        Kind::Uuid | Kind::String => Some(dialect.pick(SQLITE_UUID, "gen_random_uuid()")),
        Kind::Timestamp => Some(dialect.pick("strftime('%Y-%m-%dT%H:%M:%f000Z', 'now')", "now()")),
        Kind::Date => Some(dialect.pick("date('now')", "CURRENT_DATE")),
        _ => None,
    };
    let fixed = || {
        field
            .default
            .as_ref()
            .filter(|_| !field.is_serial())
            .map(|value| literal(dialect.encode(field.into(), value), dialect))
    };
    generator.map(|call| format!("({call})")).or_else(fixed)
}

/// A column's type, and nothing that its rows must keep to.
pub fn bare(of: Type, dialect: Dialect) -> String {
    format!("{}{}", dialect.type_name(of), dialect.collation(of.kind))
}

/// That type as the database prints it.
pub fn printed_type(of: Type, dialect: Dialect) -> String {
    let long_names = [
        ("int8", "bigint"),
        ("float8", "double precision"),
        ("bool", "boolean"),
        ("timestamptz", "timestamp with time zone"),
    ];
    long_names
        .into_iter()
        .fold(dialect.type_name(of), |name, (short, long)| name.replace(short, long))
}

/// PostgreSQL's foreign keys are added apart, once every table is there.
pub fn column(shape: &Shape, column: &ColumnShape, dialect: Dialect) -> String {
    let link = column.foreign_key().filter(|_| dialect == Dialect::Sqlite);
    let clauses = [
        Some(format!("{} {}", quote(&column.name), bare(column.of, dialect))),
        (shape.key == [column.name.as_str()]).then(|| "PRIMARY KEY".into()),
        column
            .serial
            .then(|| dialect.pick("AUTOINCREMENT", "GENERATED BY DEFAULT AS IDENTITY").into()),
        column.required.then(|| "NOT NULL".into()),
        column.default.as_ref().map(|default| format!("DEFAULT {default}")),
        link.map(|target| references(&target.table, &target.column)),
    ];
    clauses.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

pub fn references(table: &str, column: &str) -> String {
    format!("REFERENCES {} ({})", quote(table), quote(column))
}

pub fn create_table(shape: &Shape, dialect: Dialect) -> String {
    let columns = shape.columns.iter().map(|each| column(shape, each, dialect));
    let key = format!("PRIMARY KEY ({})", commas(shape.key.iter().map(|name| quote(name))));
    let parts = columns.chain((shape.key.len() > 1).then_some(key));
    format!("CREATE TABLE {} ({})", quote(&shape.name), commas(parts))
}
