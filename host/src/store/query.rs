//! The statements that an app declares under `queries`.

use std::sync::{Arc, OnceLock};

use serde_json::Value;
use sqlx::{AssertSqlSafe, Executor, SqlSafeStr, Statement as _};

use super::connection::Connection;
use super::statement::{Column, Param, Statement, Type};
use super::{Dialect, Session, postgres, sqlite};
use crate::error::{Error, Result};
use crate::schema::{At, Kind, Resource, Row, Tenancy, parse_timestamp};

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Argument(usize),
    Tenant,
    User,
}

pub struct Query {
    at: At,
    /// The text round each parameter, and the position in `slots` of the one that follows it.
    pieces: Vec<(String, Option<usize>)>,
    slots: Vec<Slot>,
    arguments: usize,
    writes: bool,
    /// The fields of the resources that it mentions. A result column of the same name is taken to be one.
    columns: Vec<Column>,
    /// Those of them that are sensitive, each as `resource.field` and as `field`.
    pub secrets: Vec<(String, String)>,
    mentions_time: bool,
    prepared: OnceLock<Prepared>,
}

#[derive(Clone)]
struct Prepared {
    sql: Arc<str>,
    /// The type that PostgreSQL wants for each slot.
    types: Vec<String>,
}

/// The length of the token that `sql` starts with: a comment, a quotation, a word, or one character.
fn token(sql: &str) -> Option<usize> {
    let word = |from: usize| {
        sql[from..]
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .map_or(sql.len(), |end| from + end)
    };
    let until = |from: usize, end: &str| Some(from + sql[from..].find(end)? + end.len());
    match sql.as_bytes() {
        [b'-', b'-', ..] => until(2, "\n").or(Some(sql.len())),
        [b'/', b'*', ..] => until(2, "*/"),
        [b'\'' | b'"' | b'`', ..] => until(1, &sql[..1]),
        [b':', b':', ..] => Some(2),
        [b'$', ..] if sql[word(1)..].starts_with('$') => until(word(1) + 1, &sql[..=word(1)]),
        [b'$' | b':', ..] => Some(word(1)),
        _ => Some(word(0).max(sql.ceil_char_boundary(1))),
    }
}

impl Query {
    pub(super) fn parse(
        mut sql: &str,
        at: &At,
        dialect: Dialect,
        resources: &[Arc<Resource>],
    ) -> Result<Self, String> {
        let (mut pieces, mut slots, mut words, mut text, mut ended) =
            (Vec::new(), Vec::new(), Vec::new(), String::new(), false);
        while !sql.is_empty() {
            let (next, rest) =
                sql.split_at(token(sql).ok_or("has a quotation or a comment that is not closed")?);
            sql = rest;
            let slot = match next {
                _ if next.trim().is_empty() || next.starts_with("--") || next.starts_with("/*") => {
                    text.push(' ');
                    continue;
                }
                _ if ended => return Err("has more than one statement".into()),
                ";" => {
                    ended = true;
                    continue;
                }
                ":tenant_id" => Slot::Tenant,
                ":user_id" => Slot::User,
                _ if let Some(n @ 1..=1000) =
                    next.strip_prefix('$').and_then(|digits| digits.parse().ok()) =>
                {
                    Slot::Argument(n - 1)
                }
                _ if dialect == Dialect::Sqlite && next.starts_with(['?', ':', '@', '$']) => {
                    return Err(format!("has the unknown parameter `{next}`"));
                }
                _ => {
                    words.push(next.trim_matches('"').to_lowercase());
                    text += next;
                    continue;
                }
            };
            // Each use of the caller's id is a parameter of its own, and so may have its own type.
            let known = slots
                .iter()
                .position(|known| *known == slot)
                .filter(|_| matches!(slot, Slot::Argument(_)));
            slots.extend(known.is_none().then_some(slot));
            pieces.push((std::mem::take(&mut text), Some(known.unwrap_or(slots.len() - 1))));
        }
        pieces.push((text, None));
        let changes = |word: &String| {
            ["insert", "update", "delete", "merge", "into"].contains(&word.as_str())
        };
        if !words.first().is_some_and(|first| {
            changes(first) || ["select", "with", "values", "replace"].contains(&first.as_str())
        }) {
            return Err("must start with SELECT, INSERT, UPDATE, DELETE or WITH".into());
        }
        let mentioned =
            resources.iter().filter(|resource| words.contains(&resource.name.to_lowercase()));
        let fields: Vec<_> = mentioned
            .flat_map(|resource| resource.columns().map(move |field| (resource, field)))
            .collect();
        Ok(Self {
            at: at.clone(),
            arguments: slots
                .iter()
                .filter_map(
                    |slot| if let Slot::Argument(index) = slot { Some(index + 1) } else { None },
                )
                .max()
                .unwrap_or(0),
            writes: words.iter().any(changes),
            columns: fields.iter().map(|(_, field)| Column::from(*field)).collect(),
            secrets: fields
                .iter()
                .filter(|(_, f)| f.sensitive)
                .map(|(r, f)| (format!("{}.{}", r.name, f.name), f.name.clone()))
                .collect(),
            mentions_time: fields.iter().any(|(_, field)| {
                field.kind() == Kind::Timestamp && words.contains(&field.name.to_lowercase())
            }),
            prepared: OnceLock::new(),
            pieces,
            slots,
        })
    }

    fn sql(&self, types: &[String]) -> String {
        let parameter = |slot: usize| {
            types
                .get(slot)
                .map_or_else(|| format!("${}", slot + 1), |name| format!("(${}::{name})", slot + 1))
        };
        self.pieces
            .iter()
            .map(|(text, slot)| format!("{text}{}", slot.map(parameter).unwrap_or_default()))
            .collect()
    }

    /// Has the database read the statement, so that a fault in it stops the load and not a request.
    pub(super) async fn prepare(&self, name: &str, connection: &mut Connection<'_>) -> Result<()> {
        let sql = AssertSqlSafe(self.sql(&[])).into_sql_str();
        let oids = match connection {
            Connection::Sqlite(connection) => {
                connection.driver().prepare(sql).await.map(|_| Vec::new()).map_err(sqlite::failure)
            }
            Connection::Postgres(connection) => {
                connection.prepare(sql).await.map_err(postgres::failure).map(|statement| {
                    let types =
                        statement.parameters().and_then(|types| types.left()).unwrap_or_default();
                    types.iter().map(|info| info.oid().map_or(0, |oid| oid.0)).collect()
                })
            }
        };
        let mut types = Vec::new();
        for oid in oids.map_err(|failure| {
            Error::from(failure).because(format!("{}: the query `{name}`", self.at))
        })? {
            let named = connection
                .ask("SELECT format_type($1::oid, -1) AS name", &[&oid.to_string()])
                .await?;
            types.extend(named.iter().filter_map(|row| row["name"].as_str().map(String::from)));
        }
        self.prepared.get_or_init(|| Prepared { sql: self.sql(&types).into(), types });
        Ok(())
    }

    pub(super) fn succeed(&self, old: &Self) -> bool {
        let prepared = old.prepared.get().filter(|_| self.pieces == old.pieces);
        prepared.inspect(|&prepared| _ = self.prepared.set(prepared.clone())).is_some()
    }

    pub async fn run(&self, session: &mut Session, arguments: &[Value]) -> Result<Vec<Row>> {
        let prepared = self
            .prepared
            .get()
            .ok_or_else(|| Error::internal("the query has not been prepared"))?;
        if arguments.len() != self.arguments {
            return Err(Error::internal(format!(
                "the query takes {} parameters, not {}",
                self.arguments,
                arguments.len()
            )));
        }
        let params = self.params(session, arguments, &prepared.types);
        // `*` means other columns after a migration, which a prepared statement cannot follow.
        let stable = !prepared.sql.replace("(*)", "").contains('*');
        let statement = Statement {
            stable,
            declared: true,
            ..Statement::new(prepared.sql.clone(), params, &self.columns)
        };
        Ok(if self.writes {
            session.write(statement).await
        } else {
            session.read(statement).await
        }?)
    }

    fn params(&self, session: &Session, arguments: &[Value], types: &[String]) -> Vec<Param> {
        let user = session.user.as_deref();
        let value = |slot| match (slot, session.tenancy()) {
            (Slot::Argument(index), _) => arguments[index].clone(),
            (Slot::Tenant, Tenancy::One(tenant)) => tenant.as_str().into(),
            (Slot::Tenant, _) => {
                user.and_then(|user| Kind::Uuid.parse(user.tenant_id.as_ref()?)).into()
            }
            (Slot::User, _) => user
                .map(|user| Kind::Uuid.parse(&user.id).unwrap_or_else(|| user.id.as_str().into()))
                .into(),
        };
        let slots = self.slots.iter().enumerate();
        slots.map(|(index, slot)| self.encode(&value(*slot), types.get(index))).collect()
    }

    fn encode(&self, value: &Value, postgres_type: Option<&String>) -> Param {
        let Some(name) = postgres_type else {
            let is_time = self.mentions_time && value.as_str().and_then(parse_timestamp).is_some();
            return sqlite::encode(if is_time { Kind::Timestamp } else { Kind::String }, value);
        };
        let kind = if name.starts_with("json") { Kind::Json } else { Kind::String };
        postgres::encode(Type { kind, items: name.ends_with("[]").then_some(kind) }, value)
    }
}
