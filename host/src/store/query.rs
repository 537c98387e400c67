//! The statements that an app declares under `queries`.

use std::sync::Arc;

use arc_swap::ArcSwapOption;
use serde_json::Value;
use sqlx::{AssertSqlSafe, Executor, SqlSafeStr, Statement as _};

use super::connection::Connection;
use super::failure::Failure;
use super::statement::{Column, Param, Statement, Type};
use super::{Database, Dialect, Session, postgres, sqlite, tokens};
use crate::error::{Error, Result};
use crate::schema::{At, Field, Kind, Resource, Row, User, parse_timestamp};

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Argument(usize),
    Tenant,
    User,
}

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

/// The words after which double quotes can only hold a name.
const BEFORE_NAMES: [&str; 8] =
    ["select", "distinct", "where", "and", "or", "by", "on", "returning"];

/// What both databases call the clock and randomness.
const VOLATILE: &str = "now 'now' current_timestamp current_time localtime localtimestamp clock_timestamp statement_timestamp \
                        transaction_timestamp timeofday unixepoch random randomblob gen_random_uuid gen_random_bytes uuid_generate_v4";

/// A statement cut at its parameters.
#[derive(Default)]
struct Template {
    pieces: Vec<(String, Option<usize>)>,
    slots: Vec<Slot>,
    /// Its other tokens, in lower case and without the quotes of a name.
    words: Vec<String>,
}

impl Slot {
    fn parse(token: &str) -> Option<Self> {
        match token {
            ":tenant_id" => Some(Slot::Tenant),
            ":user_id" => Some(Slot::User),
            _ => match token.strip_prefix('$')?.parse() {
                Ok(number @ 1..=1000) => Some(Slot::Argument(number - 1)),
                _ => None,
            },
        }
    }
}

impl Template {
    fn parse(sql: &str, dialect: Dialect, resources: &[Arc<Resource>]) -> Result<Self, String> {
        let tokens =
            tokens::split(sql, dialect).ok_or("has a quotation or a comment that is not closed")?;
        let mut parts = tokens.split(|token| *token == ";");
        let statement = parts.next().unwrap_or_default();
        if parts.flatten().any(|token| !tokens::is_blank(token)) {
            return Err("has more than one statement".into());
        }

        let mut template = Self::default();
        let mut text = String::new();
        for &token in statement {
            if tokens::is_blank(token) {
                text.push(' ');
            } else if let Some(slot) = Slot::parse(token) {
                let position = template.position_of(slot);
                template.pieces.push((std::mem::take(&mut text), Some(position)));
            } else if dialect == Dialect::Sqlite && token.starts_with(['?', ':', '@', '$']) {
                return Err(format!("has the unknown parameter `{token}`"));
            } else {
                let word =
                    if token.starts_with('\'') { token.into() } else { tokens::unquote(token) };
                let is_name = token.starts_with('"') && template.expects_name(&word, resources);
                text += &if is_name { dialect.identifier(&word) } else { token.into() };
                template.words.push(word.to_lowercase());
            }
        }
        template.pieces.push((text, None));
        Ok(template)
    }

    /// Each use of the caller's id is a parameter of its own, and so may have its own type.
    fn position_of(&mut self, slot: Slot) -> usize {
        let known = self.slots.iter().position(|known| *known == slot);
        known.filter(|_| matches!(slot, Slot::Argument(_))).unwrap_or_else(|| {
            self.slots.push(slot);
            self.slots.len() - 1
        })
    }

    /// SQLite takes double quotes for text where no column has that name. Queries rely on that, so it
    /// is ruled out only where a name is plainly meant.
    fn expects_name(&self, word: &str, resources: &[Arc<Resource>]) -> bool {
        let is_column = |field: &Field| field.column.eq_ignore_ascii_case(word);
        self.words.last().is_some_and(|last| BEFORE_NAMES.contains(&last.as_str()))
            || resources.iter().any(|resource| resource.columns().any(is_column))
    }

    fn selects_volatile(&self) -> bool {
        let mut selected = self.words.iter().take_while(|word| *word != "where");
        selected.any(|word| VOLATILE.split_whitespace().any(|known| known == word))
    }

    fn mentions(&self, name: &str) -> bool {
        self.words.contains(&name.to_lowercase())
    }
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
                    secrets.extend(
                        field
                            .sensitive
                            .then(|| (format!("{}.{}", resource.name, field.name), name.into())),
                    );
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
        for oid in oids? {
            let named = connection
                .ask("SELECT format_type($1::oid, -1) AS name", &[&oid.to_string()])
                .await?;
            types.extend(named.iter().filter_map(|row| row["name"].as_str().map(String::from)));
        }
        self.prepared.store(Some(Arc::new(Prepared { sql: self.sql(&types).into(), types })));
        Ok(())
    }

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
