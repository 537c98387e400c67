//! The `records` interface: the app's data, within the request's transaction and the module's grants.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::Answer;
use super::errors::missing_grant;
use crate::error::{Error, Result};
use crate::sandbox::bindings::records;
use crate::sandbox::grants::{self, GuestViewer};
use crate::sandbox::state::{Scope, State};
use crate::schema::{
    Expansion, ModuleSettings, QueryReader, ReadPolicy, Row, Selection, decimal, json,
};
use crate::store::{Catalog, Deletion, Lock, Table};

#[derive(Clone, Copy)]
enum Access {
    Read,
    Write,
}

impl Access {
    fn check(self, settings: &ModuleSettings, resource: &str) -> Result<()> {
        match self {
            Self::Read => settings.check_resource(resource),
            Self::Write if settings.write.contains_key(resource) => Ok(()),
            Self::Write => Err(missing_grant("write", resource)),
        }
    }
}

/// A table as one module may use it.
struct Granted<'a> {
    catalog: Arc<Catalog>,
    table: Arc<Table>,
    settings: &'a ModuleSettings,
    now: DateTime<Utc>,
}

impl<'a> Granted<'a> {
    fn new(
        scope: &Scope,
        settings: &'a ModuleSettings,
        name: &str,
        access: Access,
    ) -> Result<Self> {
        access.check(settings, name)?;

        let (Some(catalog), Some(facts)) = (&scope.catalog, &scope.context.facts) else {
            return Err(Error::internal("there are no records outside a request"));
        };
        let table = catalog.table(name)?.clone();
        Ok(Self { catalog: catalog.clone(), table, settings, now: facts.now })
    }

    fn shown(&self, row: Row) -> Value {
        grants::shown(self.settings, &self.table.resource, row)
    }

    /// A malformed id names no row. It may have come from the client, so it is not the guest's fault.
    fn id(&self, text: &str) -> Result<Value> {
        let resource = &self.table.resource;
        resource.id_from_text(text).ok_or_else(|| Error::no_row(&resource.name, text.into()))
    }

    fn query(&self, text: &str) -> Result<(Selection, Expansion)> {
        let resource = &self.table.resource;
        let resources = &self.catalog.resources;
        let mut query = parse(if text.is_empty() { "{}" } else { text })?;

        if self.catalog.has_decimals {
            decimal::for_each_child(&mut query, text, |_, filter, text| {
                resources.restore_filter_digits(resource, filter, text)
            });
        }
        QueryReader::new(resources, resource, self.settings).query(query)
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

/// JSON that a guest has passed to an import.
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
            let granted = Granted::new(scope, settings, &name, Access::Read)?;
            let row = granted.table.get(&mut scope.session, &granted.id(&id)?, Lock::None).await?;
            Ok(granted.shown(row))
        })
        .await
    }

    async fn find(&mut self, name: String, query: String) -> Answer<String> {
        self.transact_json("records.find", &[&name, &query], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, Access::Read)?;
            let (selection, expansion) = granted.query(&query)?;
            let page = granted.table.select(&mut scope.session, &selection).await?;
            granted.table.advise_on_index(&scope.session, &selection);
            let mut rows: Vec<_> = page.rows.into_iter().map(|row| granted.shown(row)).collect();

            let resources = &granted.catalog.resources;
            let mut viewer = GuestViewer { session: &mut scope.session, settings, resources };
            Box::pin(granted.catalog.expand(&mut viewer, &mut rows, &expansion)).await?;
            Ok(rows.into())
        })
        .await
    }

    async fn count(&mut self, name: String, query: String) -> Answer<u64> {
        self.transact("records.count", &[&name, &query], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, Access::Read)?;
            let (selection, _) = granted.query(&query)?;
            let count = granted.table.count(&mut scope.session, &selection).await?;
            granted.table.advise_on_index(&scope.session, &selection);
            Ok(count)
        })
        .await
    }

    async fn create(&mut self, name: String, body: String) -> Answer<String> {
        self.transact_json("records.create", &[&name, &body], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, Access::Write)?;
            let resource = &granted.table.resource;
            let mut row = granted.fields(&body, &Row::new())?;
            resource.claim(&mut row, scope.session.user())?;
            resource.check_tenant(&row, scope.session.tenancy())?;
            Error::unless_empty(
                resource.missing(|field| field.transient || row.contains_key(&field.name)),
            )?;

            let created = granted.table.create(&mut scope.session, row, granted.now).await?;
            Ok(granted.shown(created))
        })
        .await
    }

    async fn update(&mut self, name: String, id: String, body: String) -> Answer<String> {
        self.transact_json("records.update", &[&name, &id, &body], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, Access::Write)?;
            let existing =
                granted.table.get(&mut scope.session, &granted.id(&id)?, Lock::ForUpdate).await?;
            let change = granted.fields(&body, &existing)?;

            let updated = granted.table.update(&mut scope.session, &existing, change).await?;
            Ok(granted.shown(updated))
        })
        .await
    }

    async fn delete(&mut self, name: String, id: String) -> Answer<()> {
        self.transact("records.delete", &[&name, &id], async |scope, settings| {
            let granted = Granted::new(scope, settings, &name, Access::Write)?;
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
                .ok_or_else(|| missing_grant("queries", &name))?;
            let params = parse_params(&params, |position| query.takes_digits(position))?;

            let mut rows = query
                .run(&mut scope.session, &params)
                .await
                .map_err(|error| error.because(format!("the query `{name}`")))?;

            for (secret, column) in &query.secrets {
                if !settings.sensitive.contains_key(secret) {
                    for row in &mut rows {
                        row.shift_remove(column);
                    }
                }
            }
            Ok(rows.into())
        })
        .await
    }
}

/// A query's parameters. A number keeps all its digits at each position that `takes_digits`.
fn parse_params(text: &str, takes_digits: impl Fn(usize) -> bool) -> Result<Vec<Value>> {
    let mut params = parse(text)?;

    let mut position = 0;
    decimal::for_each_child(&mut params, text, |_, param, text| {
        if takes_digits(position) {
            decimal::restore_digits(param, text);
        }
        position += 1;
    });

    match params {
        Value::Array(params) => Ok(params),
        _ => Err(Error::internal("a query's parameters must be a JSON array")),
    }
}
