//! The field that holds a column.

use serde_json::Value;

use super::literal;
use crate::error::Result;
use crate::schema::{Kind, Rules, decimal};
use crate::store::Dialect;
use crate::store::connection::Connection;
use crate::store::inspect::{Affinity, ColumnInfo, Generation, Native, TableInfo};
use crate::store::statement::quote;

/// How many rows are looked at, where SQLite's declared type does not say what a column holds.
const SAMPLED_ROWS: u32 = 1000;

pub struct SurveyedColumn {
    pub name: String,
    pub rules: Rules,
    pub not_null: bool,
    pub fill: Fill,
    pub is_unique: bool,
    /// Whether it is unique in any letter case.
    pub ignores_case: bool,
    pub is_indexed: bool,
}

/// What a new row gets if it is given nothing.
#[derive(Debug, PartialEq)]
pub enum Fill {
    Nothing,
    Constant(Value),
    /// A default that the database works out, which a given value replaces.
    Expression,
    /// A counter, or a computed value.
    Generated,
}

/// `None` if no type of field can hold it.
pub async fn describe(
    connection: &mut Connection<'_>,
    table: &TableInfo,
    column: &ColumnInfo,
) -> Result<Option<SurveyedColumn>> {
    let dialect = connection.dialect();
    let rules = match &column.native {
        Native::Sqlite(affinity) => match declared_rules(&column.declared, *affinity) {
            Some(Rules { kind: Kind::Date, .. })
                if holds_times(connection, table, column).await? =>
            {
                Some(of_kind(Kind::Timestamp))
            }
            Some(rules) => Some(rules),
            None => sampled_kind(connection, table, column).await?.map(of_kind),
        },
        // Any type can be served as its text. That is done where no create would work without it.
        Native::Other { name }
            if name.starts_with("time")
                || column.not_null && !column.is_filled() && name != "bytea" =>
        {
            Some(of_kind(Kind::String))
        }
        native => postgres_rules(native),
    };
    let Some(mut rules) = rules else { return Ok(None) };

    let mut checks = table.checks.iter().filter(|check| check.columns == [column.name.as_str()]);
    if rules.kind == Kind::String
        && let Some(values) = checks
            .find_map(|check| literal::allowed_values(&check.expression, &column.name, dialect))
    {
        rules = Rules { values, ..of_kind(Kind::Enum) };
    }
    if column.is_array {
        rules = Rules { items: Some(Box::new(rules)), ..of_kind(Kind::Array) };
    }

    let ignores_case = rules.kind == Kind::String && table.ignores_case(&column.name);
    let fill = match &column.default {
        _ if column.generation != Generation::None => Fill::Generated,
        Some(sql) => {
            literal::constant(sql, &rules, dialect).map_or(Fill::Expression, Fill::Constant)
        }
        None => Fill::Nothing,
    };
    Ok(Some(SurveyedColumn {
        name: column.name.clone(),
        rules,
        not_null: column.not_null,
        fill,
        is_unique: table.holds_unique(std::slice::from_ref(&column.name)),
        ignores_case,
        is_indexed: table.indexes.iter().any(|index| index.columns.contains(&column.name)),
    }))
}

fn of_kind(kind: Kind) -> Rules {
    Rules { kind, ..Rules::default() }
}

fn postgres_rules(native: &Native) -> Option<Rules> {
    Some(match native {
        Native::Uuid => of_kind(Kind::Uuid),
        Native::Integer { .. } => of_kind(Kind::Integer),
        Native::Real | Native::Double => of_kind(Kind::Number),
        Native::Numeric(digits) => {
            Rules { scale: digits.map(|(_, scale)| scale.max(0) as u32), ..of_kind(Kind::Decimal) }
        }
        Native::Boolean => of_kind(Kind::Boolean),
        Native::Timestamp => of_kind(Kind::Timestamp),
        Native::Date => of_kind(Kind::Date),
        Native::Json => of_kind(Kind::Json),
        Native::Text { length } | Native::OtherText { length, .. } => {
            Rules { max: length.map(Into::into), ..of_kind(Kind::String) }
        }
        Native::Enum { labels, .. } if labels.is_empty() => of_kind(Kind::String),
        Native::Enum { labels, .. } => Rules { values: labels.clone(), ..of_kind(Kind::Enum) },
        Native::Other { .. } | Native::Sqlite(_) => return None,
    })
}

/// What the name of a type in SQLite means, if it means anything.
fn declared_rules(declared: &str, affinity: Affinity) -> Option<Rules> {
    let declared = declared.to_uppercase();
    let (name, sizes) = declared.split_once('(').unwrap_or((&declared, ""));
    let sizes: Vec<u32> =
        sizes.split([',', ')']).filter_map(|size| size.trim().parse().ok()).collect();

    Some(match (affinity, name.trim()) {
        (Affinity::Integer, _) => of_kind(Kind::Integer),
        (Affinity::Real, _) => of_kind(Kind::Number),
        (Affinity::Text, _) => Rules {
            max: sizes.first().filter(|size| **size > 0).map(|&size| size.into()),
            ..of_kind(Kind::String)
        },
        (_, "BOOL" | "BOOLEAN" | "BIT") => of_kind(Kind::Boolean),
        (_, "DATE") => of_kind(Kind::Date),
        (_, name) if name.contains("DATETIME") || name.contains("TIMESTAMP") => {
            of_kind(Kind::Timestamp)
        }
        (_, "JSON") => of_kind(Kind::Json),
        (_, "NUMERIC" | "DECIMAL" | "NUMBER" | "MONEY") => {
            let scale = sizes.get(1).or(sizes.first().map(|_| &0)).copied();
            Rules {
                scale: scale.filter(|scale| *scale <= decimal::MAX_DIGITS),
                ..of_kind(Kind::Decimal)
            }
        }
        _ => return None,
    })
}

/// Whether the first rows of a DATE column have anything but plain dates.
async fn holds_times(
    connection: &mut Connection<'_>,
    table: &TableInfo,
    column: &ColumnInfo,
) -> Result<bool> {
    let name = Dialect::Sqlite.identifier(&column.name);
    let some = format!("SELECT {name} AS value FROM {} LIMIT {SAMPLED_ROWS}", quote(&table.name));
    let sql = format!(
        "SELECT 1 FROM ({some}) WHERE typeof(value) IN ('integer', 'real') OR value GLOB '????-??-??[ T]*' LIMIT 1"
    );
    Ok(!connection.ask(&sql, &[]).await?.is_empty())
}

/// The kind that a column's first rows have. A field has no way to hold a blob.
async fn sampled_kind(
    connection: &mut Connection<'_>,
    table: &TableInfo,
    column: &ColumnInfo,
) -> Result<Option<Kind>> {
    let name = Dialect::Sqlite.identifier(&column.name);
    let some =
        format!("SELECT typeof({name}) AS class FROM {} LIMIT {SAMPLED_ROWS}", quote(&table.name));
    let rows = connection.ask(&format!("SELECT DISTINCT class FROM ({some})"), &[]).await?;
    let has = |class: &str| rows.iter().any(|row| row["class"] == class);

    // SQLite gives a view's expressions the type BLOB too.
    let is_for_blobs = !table.is_view && column.declared.to_uppercase().contains("BLOB");
    Ok(match () {
        () if has("blob") || is_for_blobs => None,
        () if has("text") => Some(Kind::String),
        () if has("real") => Some(Kind::Number),
        () if has("integer") => Some(Kind::Integer),
        () => Some(Kind::String),
    })
}
