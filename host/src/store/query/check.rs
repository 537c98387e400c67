//! Finds, with no database, a column that a declared query names and no resource has. SQLite reads the
//! query against empty tables made from the resources.
//!
//! It gives up on what it cannot judge: a table that no resource declares, or syntax that only
//! PostgreSQL has. The real database still reads every query as the app loads.

use crate::schema::{At, Resource};
use crate::store::statement::{commas, quote};
use crate::store::{Catalog, Dialect, tokens};

/// Words of PostgreSQL's that SQLite takes for columns.
const KEYWORDS: &str = "array interval date time timestamp timestamptz localtime localtimestamp current_user current_role current_schema \
                        session_user user ctid xmin xmax tableoid";

pub struct UnknownColumn {
    pub query: String,
    pub at: At,
    pub column: String,
    /// The tables that the query mentions.
    pub tables: Vec<String>,
}

impl Catalog {
    pub fn unknown_columns(&self) -> Vec<UnknownColumn> {
        let Ok(model) = rusqlite::Connection::open_in_memory() else { return Vec::new() };
        for resource in self.resources.iter() {
            model.execute_batch(&empty_table(resource)).ok();
        }

        let mut unknown = Vec::new();
        for (name, query) in &self.queries {
            let sql = query.sql(&[]);
            let tables = self.resources.iter().map(|resource| resource.table.clone());
            let tables: Vec<_> =
                tables.filter(|table| tokens::mentions(&sql, table, self.dialect)).collect();
            if let Some(column) = first_unknown(&model, &sql, &tables, self.dialect) {
                unknown.push(UnknownColumn {
                    query: name.clone(),
                    at: query.at.clone(),
                    column,
                    tables,
                });
            }
        }
        unknown
    }
}

fn empty_table(resource: &Resource) -> String {
    let columns = commas(resource.columns().map(|field| quote(&field.column)));
    format!("CREATE TABLE {} ({columns})", quote(&resource.table))
}

fn first_unknown(
    model: &rusqlite::Connection,
    sql: &str,
    tables: &[String],
    dialect: Dialect,
) -> Option<String> {
    let mut tokens = for_sqlite(sql, dialect);
    let column = loop {
        let error = model.prepare(&tokens.concat()).err()?.to_string();
        let message = error.split(" in ").next().unwrap_or_default();
        if let Some((_, function)) = message.split_once("no such function: ") {
            replace_function(&mut tokens, function)?;
            continue;
        }

        let (_, column) =
            message.split_once("no such column: ").or(message.split_once("has no column named "))?;
        break column.to_owned();
    };

    // PostgreSQL also takes a table, or its alias, for a value.
    let name = column.rsplit('.').next()?;
    let is_named = |token: &str| tokens::unquote(token).eq_ignore_ascii_case(name);
    let is_table =
        |token: &str| tables.iter().any(|table| tokens::unquote(token).eq_ignore_ascii_case(table));
    let words = tokens::significant(sql, dialect);
    let is_alias = words.windows(2).any(|pair| {
        is_named(pair[1])
            && (is_table(pair[0]) || pair[0] == ")" || pair[0].eq_ignore_ascii_case("as"))
    });
    let is_keyword = KEYWORDS.split_whitespace().any(is_named);
    (!is_alias && !is_keyword && !is_table(name)).then(|| name.into())
}

/// The tokens without PostgreSQL's casts, and with its quoted names as SQLite cannot mistake them.
fn for_sqlite(sql: &str, dialect: Dialect) -> Vec<String> {
    let mut kept = Vec::new();
    let mut tokens = tokens::split(sql, dialect).unwrap_or_default().into_iter();
    while let Some(token) = tokens.next() {
        match token {
            "::" => drop(tokens.next()),
            _ if token.eq_ignore_ascii_case("ilike") => kept.push("LIKE".into()),
            _ if dialect == Dialect::Postgres && token.starts_with('"') => {
                kept.push(Dialect::Sqlite.identifier(&tokens::unquote(token)));
            }
            _ => kept.push(token.into()),
        }
    }
    kept
}

/// Puts a function that takes any arguments in the place of one that SQLite lacks.
fn replace_function(tokens: &mut [String], name: &str) -> Option<()> {
    let position =
        tokens.windows(2).position(|pair| pair[0].eq_ignore_ascii_case(name) && pair[1] == "(")?;
    tokens[position] = "json_array".into();
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unknown_in(sql: &str) -> Option<String> {
        let model = rusqlite::Connection::open_in_memory().unwrap();
        model.execute_batch("CREATE TABLE notes (id, title)").unwrap();
        first_unknown(&model, sql, &["notes".into()], Dialect::Postgres)
    }

    #[test]
    fn a_column_that_no_table_has_is_found_wherever_it_stands() {
        for sql in [
            "SELECT titel FROM notes",
            "SELECT now(), n.\"titel\"::text FROM notes AS n",
            "UPDATE notes SET titel = $1",
            "INSERT INTO notes (titel) VALUES ($1)",
            "DELETE FROM notes WHERE titel ILIKE $1",
        ] {
            assert_eq!(unknown_in(sql).as_deref(), Some("titel"), "{sql}");
        }
    }

    #[test]
    fn what_cannot_be_judged_passes() {
        for sql in [
            "SELECT title FROM notes",
            "SELECT x FROM others",
            "SELECT to_jsonb(n) FROM notes n",
            "SELECT interval '1 day'",
        ] {
            assert_eq!(unknown_in(sql), None, "{sql}");
        }
    }
}
