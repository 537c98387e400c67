//! All that one version of an app asks of its database.

use std::sync::Arc;

use indexmap::IndexMap;

use super::migrate::Shape;
use super::query::Query;
use super::{Dialect, Table};
use crate::schema::{Code, Config, Report, Resource};

#[derive(Default)]
pub struct Catalog {
    pub tables: IndexMap<String, Arc<Table>>,
    pub queries: IndexMap<String, Query>,
    pub(super) shapes: Vec<Shape>,
}

impl Catalog {
    /// With no `dialect`, there is no database yet, and the queries for both are checked.
    pub fn new(
        resources: &[Arc<Resource>],
        config: &Config,
        dialect: Option<Dialect>,
        report: &Report,
    ) -> Self {
        let used = dialect.unwrap_or(Dialect::Sqlite);
        let mut queries = IndexMap::new();
        for (name, declared) in &config.queries {
            for (each, key, text) in [
                (Dialect::Sqlite, "sqlite", &declared.sqlite),
                (Dialect::Postgres, "postgres", &declared.postgres),
            ] {
                let absent = dialect == Some(each)
                    || declared.sqlite.is_none() && declared.postgres.is_none() && each == used;
                match text.as_ref().map(|(sql, at)| (Query::parse(sql, at, each, resources), at)) {
                    Some((Ok(query), _)) if each == used => {
                        drop(queries.insert(name.clone(), query))
                    }
                    Some((Err(reason), at)) => {
                        report.error(Code::TN031, at, format!("the query `{name}` {reason}"))
                    }
                    None if absent => report.error(
                        Code::TN031,
                        &declared.at,
                        format!("the query `{name}` has no `{key}` form"),
                    ),
                    _ => {}
                }
            }
        }
        Self {
            tables: resources
                .iter()
                .map(|r| (r.name.clone(), Arc::new(Table::new(r, resources, used))))
                .collect(),
            shapes: resources.iter().map(|resource| Shape::of(resource, resources, used)).collect(),
            queries,
        }
    }

    /// Takes over from `old` without asking the database, if it needs nothing that `old` did not.
    pub fn succeed(&self, old: &Self) -> bool {
        self.shapes == old.shapes
            && self
                .queries
                .iter()
                .all(|(name, query)| old.queries.get(name).is_some_and(|old| query.succeed(old)))
    }
}
