//! All that one version of an app asks of its database.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use super::conditions::Layouts;
use super::layout::Layout;
use super::migrate::{Inspection, Shape};
use super::query::Query;
use super::{Dialect, Table};
use crate::error::{Error, Result};
use crate::schema::{Action, Code, Config, Report, Resource, Resources};

pub struct Catalog {
    pub tables: IndexMap<String, Arc<Table>>,
    pub queries: IndexMap<String, Query>,
    pub has_decimals: bool,
    pub resources: Resources,
    /// Something in the app that writes, in words, if anything does.
    pub(super) writer: Option<String>,
    pub(super) dialect: Dialect,
    /// The database as this version found it.
    inspection: OnceLock<Arc<Inspection>>,
}

impl Catalog {
    /// With no `dialect`, there is no database yet, and the queries for both are checked.
    pub fn new(
        resources: &Resources,
        config: &Config,
        dialect: Option<Dialect>,
        report: &Report,
    ) -> Self {
        let table = |resource: &Arc<Resource>| {
            (resource.name.clone(), Arc::new(Table::new(resource, config)))
        };
        let queries = parse_queries(resources, config, dialect, report);
        check_table_case(resources, dialect, report);

        Self {
            tables: resources.iter().map(table).collect(),
            writer: find_writer(resources, config, &queries),
            queries,
            has_decimals: resources.iter().any(|resource| resource.has_decimals),
            resources: resources.clone(),
            dialect: dialect.unwrap_or(Dialect::Sqlite),
            inspection: OnceLock::new(),
        }
    }

    pub fn table(&self, resource: &str) -> Result<&Arc<Table>> {
        let missing = || Error::internal(format!("there is no resource {resource}"));
        self.tables.get(resource).ok_or_else(missing)
    }

    /// Ties each resource to its table, as the database has it.
    pub(super) fn bind(&self, inspection: Arc<Inspection>) -> Result<()> {
        let layout = |resource| Layout::new(resource, &inspection).map(Arc::new);
        let layouts = Layouts(self.resources.iter().map(layout).collect::<Result<_>>()?);
        for layout in layouts.0.iter() {
            self.tables[&layout.resource.name].bind(layout, &layouts);
        }
        self.inspection.get_or_init(|| inspection);
        Ok(())
    }

    /// Takes over from `old` without asking the database, if it needs nothing that `old` did not.
    pub fn take_over_from(&self, old: &Self) -> bool {
        let Some(inspection) = old.inspection.get() else { return false };
        let has_query = |(name, query): (&String, &Query)| {
            old.queries.get(name).is_some_and(|old| query.take_over_from(old))
        };

        Shape::all(&self.resources, inspection) == Shape::all(&old.resources, inspection)
            && self.writer.is_some() == old.writer.is_some()
            && self.queries.iter().all(has_query)
            && self.bind(inspection.clone()).is_ok()
    }
}

/// To SQLite, `Things` and `things` are one table. With no database named, it may yet be PostgreSQL.
fn check_table_case(resources: &Resources, dialect: Option<Dialect>, report: &Report) {
    let mut tables = HashMap::new();
    for resource in resources.iter() {
        // The same spelling, and the same name of a resource, are faults on any database.
        if let Some(first) = tables.insert(resource.table.to_ascii_lowercase(), resource)
            && first.table != resource.table
            && !first.name.eq_ignore_ascii_case(&resource.name)
        {
            let message = format!(
                "the table `{}` is also that of `{}`, since SQLite ignores case",
                resource.table, first.name
            );
            match dialect {
                Some(Dialect::Sqlite) => report.error(Code::InvalidName, &resource.at, message),
                Some(Dialect::Postgres) => {}
                None => report.warn(&resource.at, message),
            }
        }
    }
}

fn parse_queries(
    resources: &[Arc<Resource>],
    config: &Config,
    dialect: Option<Dialect>,
    report: &Report,
) -> IndexMap<String, Query> {
    let used = dialect.unwrap_or(Dialect::Sqlite);
    let mut queries = IndexMap::new();
    for (name, declared) in &config.queries {
        let has_no_form = declared.sqlite.is_none() && declared.postgres.is_none();
        let forms = [
            (Dialect::Sqlite, "sqlite", &declared.sqlite),
            (Dialect::Postgres, "postgres", &declared.postgres),
        ];

        for (each, key, text) in forms {
            let Some((sql, at)) = text else {
                if dialect == Some(each) || has_no_form && each == used {
                    report.error(
                        Code::InvalidQuery,
                        &declared.at,
                        format!("the query `{name}` has no `{key}` form"),
                    );
                }
                continue;
            };
            match Query::parse(sql, at, each, resources) {
                Ok(query) if each == used => drop(queries.insert(name.clone(), query)),
                Ok(_) => {}
                Err(reason) => {
                    report.error(Code::InvalidQuery, at, format!("the query `{name}` {reason}"))
                }
            }
        }
    }
    queries
}

/// A handler or a hook can write only through a grant.
fn find_writer(
    resources: &[Arc<Resource>],
    config: &Config,
    queries: &IndexMap<String, Query>,
) -> Option<String> {
    let endpoint = resources.iter().find_map(|resource| {
        let endpoint = resource.endpoints.iter().find(|endpoint| {
            let queues =
                endpoint.watches || !endpoint.jobs.is_empty() || !endpoint.events.is_empty();
            queues || endpoint.writes() && endpoint.action != Action::Custom
        })?;
        Some(format!("the endpoint `{}` of `{}`", endpoint.name, resource.name))
    });
    let module = || {
        let (path, _) = config.modules.iter().find(|(_, (_, grants))| {
            let has_writing_query =
                grants.queries.keys().any(|name| queries.get(name).is_some_and(Query::writes));
            has_writing_query || !grants.write.is_empty() || !grants.jobs.is_empty()
        })?;
        Some(format!("the module {}", path.display()))
    };
    let schedule = || {
        let (name, _) = config.jobs.iter().find(|(_, job)| job.schedule.is_some())?;
        Some(format!("the schedule of `{name}`"))
    };
    endpoint.or_else(module).or_else(schedule)
}
