//! The `records` interface: the app's data, within the request's transaction and the module's grants.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::Answer;
use super::errors::lacks;
use crate::error::{Error, Result};
use crate::sandbox::bindings::records;
use crate::sandbox::state::{Scope, State};
use crate::schema::{Field, ModuleSettings, Row, Selection, decimal, json};
use crate::store::{Deletion, Lock, Table};

/// A table as one module may use it.
struct Granted<'a> {
    table: Arc<Table>,
    settings: &'a ModuleSettings,
    now: DateTime<Utc>,
}

impl<'a> Granted<'a> {
    fn new(scope: &Scope, settings: &'a ModuleSettings, name: &str, writing: bool) -> Result<Self> {
        if !settings.write.contains_key(name) && (writing || !settings.read.contains_key(name)) {
            return Err(lacks(if writing { "write" } else { "read" }, name));
        }
        let found = scope
            .catalog
            .as_ref()
            .and_then(|catalog| catalog.tables.get(name))
            .zip(scope.context.facts.as_ref());
        let (table, facts) =
            found.ok_or_else(|| Error::internal("there are no records outside a request"))?;
        Ok(Self { table: table.clone(), settings, now: facts.now })
    }

    fn may_see(&self, field: &Field) -> Result<()> {
        let secret =
            field.sensitive.then(|| format!("{}.{}", self.table.resource.name, field.name));
        secret
            .filter(|name| !self.settings.sensitive.contains_key(name))
            .map_or(Ok(()), |name| Err(lacks("sensitive", &name)))
    }

    fn shown(&self, mut row: Row) -> Value {
        row.retain(|name, _| {
            self.table
                .resource
                .column(name)
                .is_some_and(|field| !field.implied && self.may_see(field).is_ok())
        });
        row.into()
    }

    /// A malformed id names no row. It may have come from the client, so it is not the guest's fault.
    fn id(&self, text: &str) -> Result<Value> {
        let resource = &self.table.resource;
        resource.id_from_text(text).ok_or_else(|| Error::no_row(&resource.name, text.into()))
    }

    fn selection(&self, text: &str) -> Result<Selection> {
        let resource = &self.table.resource;
        let mut query = parse(if text.is_empty() { "{}" } else { text })?;
        if resource.has_decimals {
            decimal::for_each_child(&mut query, text, |_, filter, text| {
                resource.restore_decimals(filter, text)
            });
        }
        Selection::from_json(query, resource, |field| self.may_see(field))
    }

    /// The fields that a guest gives for `existing`, or for a new row if that is empty, checked against the schema.
    fn fields(&self, text: &str, existing: &Row) -> Result<Row> {
        let resource = &self.table.resource;
        let mut body = parse(text)?;
        resource.restore_decimals(&mut body, text);

        let Value::Object(mut row) = body else {
            return Err(Error::internal("a record's body must be a JSON object"));
        };
        Error::unless_empty(resource.check_change(&mut row, existing))?;
        Ok(row)
    }
}

pub fn parse(text: &str) -> Result<Value> {
    json::parse(text, json::MAX_DEPTH)
        .map_err(|error| Error::internal(format!("an import was given invalid JSON: {error}")))
}

impl State {
    /// As `transact`, for a result that goes to the guest as JSON text.
    async fn transact_json(
        &mut self,
        call: &str,
        arguments: &[&str],
        work: impl AsyncFnOnce(&mut Scope, &ModuleSettings) -> Result<Value>,
    ) -> Answer<String> {
        let answer = self
            .transact(call, arguments, async |scope, settings| {
                Ok(work(scope, settings).await?.to_string())
            })
            .await?;
        self.check_context_size(answer.as_ref().map_or(0, String::len))?;
        Ok(answer)
    }
}

impl records::Host for State {
    async fn get(&mut self, name: String, id: String) -> Answer<String> {
        self.transact_json("records.get", &[&name, &id], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, false)?;
            Ok(granted
                .shown(granted.table.get(&mut scope.session, &granted.id(&id)?, Lock::None).await?))
        })
        .await
    }

    async fn find(&mut self, name: String, query: String) -> Answer<String> {
        self.transact_json("records.find", &[&name, &query], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, false)?;
            let page =
                granted.table.select(&mut scope.session, &granted.selection(&query)?).await?;
            Ok(page.rows.into_iter().map(|row| granted.shown(row)).collect())
        })
        .await
    }

    async fn count(&mut self, name: String, query: String) -> Answer<u64> {
        self.transact("records.count", &[&name, &query], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, false)?;
            granted.table.count(&mut scope.session, &granted.selection(&query)?).await
        })
        .await
    }

    async fn create(&mut self, name: String, body: String) -> Answer<String> {
        self.transact_json("records.create", &[&name, &body], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, true)?;
            let resource = &granted.table.resource;
            let mut row = granted.fields(&body, &Row::new())?;
            resource.claim(&mut row, scope.session.user())?;
            resource.check_tenant(&row, scope.session.tenancy())?;
            Error::unless_empty(
                resource.missing(|field| field.transient || row.contains_key(&field.name)),
            )?;
            Ok(granted.shown(granted.table.create(&mut scope.session, row, granted.now).await?))
        })
        .await
    }

    async fn update(&mut self, name: String, id: String, body: String) -> Answer<String> {
        self.transact_json("records.update", &[&name, &id, &body], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, true)?;
            let existing =
                granted.table.get(&mut scope.session, &granted.id(&id)?, Lock::ForUpdate).await?;
            let change = granted.fields(&body, &existing)?;
            Ok(granted.shown(granted.table.update(&mut scope.session, &existing, change).await?))
        })
        .await
    }

    async fn delete(&mut self, name: String, id: String) -> Answer<()> {
        self.transact("records.delete", &[&name, &id], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, true)?;
            let deletion =
                if granted.table.resource.soft_delete { Deletion::Soft } else { Deletion::Hard };
            let existing =
                granted.table.get(&mut scope.session, &granted.id(&id)?, Lock::ForUpdate).await?;
            granted.table.delete(&mut scope.session, &existing, deletion).await.map(drop)
        })
        .await
    }

    async fn query(&mut self, name: String, params: String) -> Answer<String> {
        self.transact_json("records.query", &[&name, &params], async |scope, settings| {
            let catalog = scope.catalog.as_ref().filter(|_| settings.queries.contains_key(&name));
            let query = catalog
                .and_then(|catalog| catalog.queries.get(&name))
                .ok_or_else(|| lacks("queries", &name))?;
            let mut arguments = parse(&params)?;
            let mut position = 0;
            decimal::for_each_child(&mut arguments, &params, |_, argument, text| {
                if query.takes_digits(position) {
                    decimal::restore_digits(argument, text);
                }
                position += 1;
            });
            let Value::Array(params) = arguments else {
                return Err(Error::internal("a query's parameters must be a JSON array"));
            };
            let mut rows = query
                .run(&mut scope.session, &params)
                .await
                .map_err(|error| error.because(format!("the query `{name}`")))?;
            for (_, column) in
                query.secrets.iter().filter(|(secret, _)| !settings.sensitive.contains_key(secret))
            {
                rows.iter_mut().for_each(|row| drop(row.shift_remove(column)));
            }
            Ok(rows.into())
        })
        .await
    }
}
