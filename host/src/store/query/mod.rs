//! The statements that an app declares under `queries`. Each is parsed as the app loads, prepared
//! once the database is migrated, and run by a guest.

mod check;
mod template;

use std::sync::Arc;

use arc_swap::ArcSwapOption;
use serde_json::Value;
use sqlx::{AssertSqlSafe, Executor, SqlSafeStr, Statement as _};

pub use self::check::UnknownColumn;
use self::template::{Slot, Template};
use super::connection::Connection;
use super::failure::Failure;
use super::statement::{Column, Param, Statement, Type};
use super::{Database, Dialect, Session, postgres, sqlite};
use crate::error::{Error, Result};
use crate::schema::{At, Field, Kind, Resource, Row, User, parse_timestamp};

pub struct Query {
    pub at: At,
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
    /// The type of the tenant key in the resources that it mentions.
    tenant_kind: Option<Kind>,
    /// Whether its result has the time or a random value, and so is never the same twice.
    is_volatile: bool,
    prepared: ArcSwapOption<Prepared>,
}

struct Prepared {
    sql: Arc<str>,
    /// The type that PostgreSQL wants for each slot.
    types: Vec<String>,
}

impl Query {
    pub(super) fn parse(
        sql: &str,
        at: &At,
        dialect: Dialect,
        resources: &[Arc<Resource>],
    ) -> Result<Self, String> {
        let template = Template::parse(sql, dialect, resources)?;
        let changes = |word: &str| ["insert", "update", "delete", "merge", "into"].contains(&word);
        let first = template.words.first().map_or("", String::as_str);
        if !changes(first) && !["select", "with", "values", "replace"].contains(&first) {
            return Err("must start with SELECT, INSERT, UPDATE, DELETE or WITH".into());
        }

        let mentioned = || resources.iter().filter(|resource| template.mentions(&resource.table));
        let mut columns = Vec::new();
        let mut secrets = Vec::new();
        for resource in mentioned() {
            for field in resource.columns() {
                for name in field.stored_names() {
                    columns.push(Column { name: name.into(), ..field.into() });
                    if field.sensitive {
                        secrets.push((format!("{}.{}", resource.name, field.name), name.into()));
                    }
                }
            }
        }

        let argument = |slot: &Slot| if let Slot::Argument(index) = slot { index + 1 } else { 0 };
        Ok(Self {
            at: at.clone(),
            arguments: template.slots.iter().map(argument).max().unwrap_or(0),
            writes: template.words.iter().any(|word| changes(word)),
            mentions_time: columns
                .iter()
                .any(|column| column.of.kind == Kind::Timestamp && template.mentions(&column.name)),
            tenant_kind: mentioned().find_map(|resource| resource.tenant_field()).map(Field::kind),
            columns,
            secrets,
            is_volatile: template.selects_volatile(),
            prepared: ArcSwapOption::empty(),
            pieces: template.pieces,
            slots: template.slots,
        })
    }

    pub(super) fn writes(&self) -> bool {
        self.writes
    }

    /// The statement, with each parameter cast to its type if that is known.
    pub(super) fn sql(&self, types: &[String]) -> String {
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
    pub(super) async fn prepare(&self, connection: &mut Connection<'_>) -> Result<()> {
        let mut types = Vec::new();
        for oid in self.parameter_oids(connection).await? {
            let sql = "SELECT format_type($1::oid, -1) AS name";
            let named = connection.ask(sql, &[&oid.to_string()]).await?;
            types.extend(named.iter().filter_map(|row| row["name"].as_str().map(String::from)));
        }

        self.prepared.store(Some(Arc::new(Prepared { sql: self.sql(&types).into(), types })));
        Ok(())
    }

    /// The type that PostgreSQL infers for each parameter. SQLite reads the statement too, and has none.
    async fn parameter_oids(&self, connection: &mut Connection<'_>) -> Result<Vec<u32>, Failure> {
        let sql = AssertSqlSafe(self.sql(&[])).into_sql_str();
        match connection {
            Connection::Sqlite(connection) => {
                connection.driver().prepare(sql).await.map_err(sqlite::failure)?;
                Ok(Vec::new())
            }
            Connection::Postgres(connection) => {
                let statement = connection.prepare(sql).await.map_err(postgres::failure)?;
                let types = statement.parameters().and_then(|types| types.left());
                let types = types.unwrap_or_default().iter();
                Ok(types.map(|info| info.oid().map_or(0, |oid| oid.0)).collect())
            }
        }
    }

    /// Takes what the database said of `old`, if that has the same text. Says whether it did.
    pub(super) fn take_over_from(&self, old: &Self) -> bool {
        self.prepared.store(old.prepared.load_full().filter(|_| self.pieces == old.pieces));
        self.prepared.load().is_some()
    }

    pub async fn run(&self, session: &mut Session, arguments: &[Value]) -> Result<Vec<Row>> {
        if arguments.len() != self.arguments {
            let message =
                format!("the query takes {} parameters, not {}", self.arguments, arguments.len());
            return Err(Error::internal(message));
        }

        match self.run_as_prepared(session, arguments).await {
            // A column's type has changed. sqlx has forgotten its statement, and the types of the
            // parameters are asked for again.
            Err(Failure::Outdated(_)) => {
                Box::pin(self.prepare_again(session.database()?)).await?;
                Ok(self.run_as_prepared(session, arguments).await?)
            }
            rows => Ok(rows?),
        }
    }

    async fn prepare_again(&self, database: &Database) -> Result<(), Failure> {
        let preparing = async {
            let mut dedicated = database.connect_to_read().await?;
            let outcome = self.prepare(&mut dedicated.connection()).await;
            dedicated.close().await;
            Ok(outcome?)
        };
        postgres::with_timeout(preparing).await
    }

    async fn run_as_prepared(
        &self,
        session: &mut Session,
        arguments: &[Value],
    ) -> Result<Vec<Row>, Failure> {
        let prepared = self
            .prepared
            .load_full()
            .ok_or_else(|| Error::internal("the query has not been prepared"))?;
        let params = self.params(session, arguments, &prepared.types);
        let statement = Statement {
            // `*` means other columns after a migration, which a prepared statement cannot follow.
            stable: !prepared.sql.replace("(*)", "").contains('*'),
            declared: true,
            volatile: self.is_volatile,
            ..Statement::new(prepared.sql.clone(), params, &self.columns)
        };
        if self.writes { session.write(statement).await } else { session.read(statement).await }
    }

    fn params(&self, session: &Session, arguments: &[Value], types: &[String]) -> Vec<Param> {
        let user = session.user();
        let param = |(index, slot): (usize, &Slot)| {
            let postgres_type = types.get(index);
            let value = match slot {
                Slot::Argument(index) => arguments[*index].clone(),
                Slot::Tenant => self.tenant(user, postgres_type).into(),
                Slot::User => user.map(|user| uuid_or_text(&user.id)).into(),
            };
            self.encode(&value, postgres_type)
        };
        self.slots.iter().enumerate().map(param).collect()
    }

    /// The caller's tenant, unless it is one that no row here could have.
    fn tenant(&self, user: Option<&User>, postgres_type: Option<&String>) -> Option<Value> {
        let tenant = user?.tenant()?;
        let kind = match postgres_type.map(String::as_str) {
            Some("uuid") => Some(Kind::Uuid),
            Some("bigint" | "integer" | "smallint") => Some(Kind::Integer),
            _ => self.tenant_kind,
        };
        kind.map_or_else(|| Some(uuid_or_text(tenant)), |kind| kind.parse(tenant))
    }

    /// Whether an argument that JSON would round must be given as its digits.
    pub fn takes_digits(&self, argument: usize) -> bool {
        let position = self.slots.iter().position(|slot| *slot == Slot::Argument(argument));
        let prepared = self.prepared.load();
        let postgres_type = position.and_then(|position| prepared.as_ref()?.types.get(position));
        postgres_type.is_some_and(|name| name.starts_with("numeric"))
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

fn uuid_or_text(id: &str) -> Value {
    Kind::Uuid.parse(id).unwrap_or_else(|| id.into())
}
