//! A resource in the table that the database really has for it. This is known only once the
//! database has been migrated and inspected, and every statement on the resource is built from it.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::Dialect;
use super::conditions::NO_ROW;
use super::failure::{Failure, Rule, Violation};
use super::inspect::TableInfo;
use super::mapping::{Maker, Mapping};
use super::migrate::{Existing, Inspection};
use super::sqlite::Definition;
use super::statement::{Binder, Column, commas, quote};
use crate::error::{Error, Result};
use crate::schema::{Field, Resource, Row, Tenancy, as_text};

pub struct Layout {
    pub resource: Arc<Resource>,
    pub dialect: Dialect,
    /// Whether PostgreSQL has ICU, which knows letters and their cases whatever the database's locale.
    pub has_icu: bool,
    pub info: TableInfo,
    pub maker: Maker,
    /// By the field's name.
    mappings: IndexMap<String, Mapping>,
    /// The table, as `t`.
    pub from: String,
    /// Every field, for SELECT and RETURNING, and what each means.
    pub list: String,
    pub columns: Vec<Column>,
    /// What follows INSERT and UPDATE. SQLite's `ON CONFLICT REPLACE` would delete some other row.
    pub on_conflict: &'static str,
}

impl Layout {
    pub fn new(resource: &Arc<Resource>, inspection: &Inspection) -> Result<Self> {
        let layout = Self::of_table(resource, inspection.require(resource)?, inspection.dialect)?;
        Ok(Self { has_icu: inspection.has_icu, ..layout })
    }

    pub fn of_table(
        resource: &Arc<Resource>,
        existing: &Existing,
        dialect: Dialect,
    ) -> Result<Self> {
        let mapping = |field: &Field| {
            let column = existing.column_of(field, dialect).ok_or_else(|| {
                Error::internal(format!(
                    "the table {} has no column {}",
                    resource.table, field.column
                ))
            })?;
            let mapping = Mapping::new(field, column, existing.maker_of(&column.name), dialect);
            Ok((field.name.clone(), mapping))
        };
        let mappings: IndexMap<_, _> = resource.columns().map(mapping).collect::<Result<_>>()?;
        let resolves =
            Definition::parse(&existing.info.sql).is_some_and(|table| table.resolves_conflicts());

        Ok(Self {
            resource: resource.clone(),
            dialect,
            has_icu: false,
            info: existing.info.clone(),
            maker: existing.maker(),
            from: format!("{} AS t", quote(&resource.table)),
            list: commas(mappings.values().map(Mapping::selected)),
            columns: mappings.values().map(|mapping| mapping.field.clone()).collect(),
            on_conflict: if resolves { " OR ABORT" } else { "" },
            mappings,
        })
    }

    pub fn mappings(&self) -> impl Iterator<Item = &Mapping> {
        self.mappings.values()
    }

    /// The mapping of a stored field.
    pub fn mapping(&self, field: &str) -> Option<&Mapping> {
        self.mappings.get(field)
    }

    pub fn key(&self) -> impl Iterator<Item = &Mapping> {
        self.resource.key().filter_map(|field| self.mapping(&field.name))
    }

    /// The conditions that keep a statement to the rows that `tenancy` sees.
    pub fn visible(&self, tenancy: &Tenancy, binder: &mut Binder) -> Vec<String> {
        let mut conditions = Vec::new();
        if let Some(key) = &self.resource.tenant_key
            && *tenancy != Tenancy::All
        {
            let own = self.mapping(key).zip(self.resource.tenant_value(tenancy));
            conditions.push(own.map_or(NO_ROW.into(), |(key, tenant)| key.equals(binder, &tenant)));
        }
        if let Some(deleted_at) = self.mapping("deleted_at").filter(|_| self.resource.soft_delete) {
            conditions.push(deleted_at.equals(binder, &Value::Null));
        }
        conditions
    }

    /// The WHERE clause for the row with this id, if `tenancy` sees it.
    pub fn only(&self, id: &Value, tenancy: &Tenancy, binder: &mut Binder) -> String {
        let mut conditions = self.visible(tenancy, binder);
        let parts = self.key().zip(self.resource.id_parts(id));
        conditions.extend(parts.map(|(field, value)| field.equals(binder, value)));
        conditions.join(" AND ")
    }

    /// The condition that a row is one of `rows`, which need have only their keys.
    pub fn among<'a>(&self, rows: impl Iterator<Item = &'a Row>, binder: &mut Binder) -> String {
        let ids: Vec<_> = rows.map(|row| self.resource.id_of(row)).collect();
        if let Some(key) = self.resource.single_key().and_then(|key| self.mapping(&key.name)) {
            return key.any_of(binder, &ids);
        }

        let mut terms = Vec::new();
        for id in &ids {
            let parts = self.key().zip(self.resource.id_parts(id));
            let equal: Vec<_> = parts.map(|(field, value)| field.equals(binder, value)).collect();
            terms.push(equal.join(" AND "));
        }

        // SQLite refuses an expression that is 1,000 deep, and each OR in a run is a level.
        let runs: Vec<_> = terms.chunks(100).map(|run| format!("({})", run.join(" OR "))).collect();
        format!("({})", runs.join(" OR "))
    }

    /// Names of fields, in the order of the schema. Any other name comes last.
    pub fn in_order(&self, names: &[String]) -> Vec<String> {
        let mut names = names.to_vec();
        names.sort_by_key(|name| self.mappings.get_index_of(name).unwrap_or(usize::MAX));
        names
    }

    /// What follows SET in an UPDATE that makes `change`.
    pub fn assignments(&self, change: &Row, binder: &mut Binder) -> String {
        let assign = |mapping: &Mapping| {
            let position = mapping.bind_written(binder, change.get(&mapping.field.name)?);
            Some(format!("{} = {}", quote(&mapping.column.name), mapping.placeholder(position)))
        };
        commas(self.mappings().filter(|mapping| !mapping.is_read_only()).filter_map(assign))
    }

    /// Refuses the values that their columns cannot take.
    pub fn check(&self, row: &Row) -> Result<()> {
        let misfits = row.iter().filter_map(|(name, value)| self.mapping(name)?.check(value));
        Error::unless_empty(misfits.collect())
    }

    /// The error for a write that failed, in the resource's own names. `rows` are what it wrote and
    /// what was there.
    pub fn explain(&self, failure: Failure, rows: &[&Row]) -> Error {
        let Failure::Violation(mut violation) = failure else { return failure.into() };
        let columns = self.violated_columns(&violation);
        let field_of = |column: &String| {
            let mapping = self.mappings().find(|mapping| mapping.column.name == *column);
            mapping.map(|mapping| mapping.field.name.clone())
        };
        violation.columns = match violation.rule {
            Rule::Check => columns.iter().filter_map(field_of).collect(),
            // These name even a column that has no field, since nothing else would say what is wrong.
            _ => columns.iter().map(|column| field_of(column).unwrap_or(column.clone())).collect(),
        };

        if violation.rule == Rule::Unique {
            // An index that leaves out deleted rows mentions the column that says which they are.
            if self.resource.soft_delete && violation.columns.len() > 1 {
                violation.columns.retain(|name| name != "deleted_at");
            }
            violation.columns = self.in_order(&violation.columns);
        }
        if violation.rule == Rule::Trigger {
            violation.message = self.without_secrets(&violation.message, rows);
        }
        Failure::Violation(violation).on(&self.resource.name)
    }

    pub fn explain_delete(&self, failure: Failure, rows: &[&Row]) -> Error {
        if failure.breaks(Rule::ForeignKey) {
            return super::references::in_use(&self.resource);
        }
        self.explain(failure, rows)
    }

    fn violated_columns(&self, violation: &Violation) -> Vec<String> {
        let is_elsewhere = |table: &String| !self.dialect.is_same_name(table, &self.info.name);
        let named = |name: &String| violation.constraint.as_ref() == Some(name);

        if violation.table.as_ref().is_some_and(is_elsewhere) {
            Vec::new()
        } else if !violation.columns.is_empty() {
            violation.columns.clone()
        } else if let Some(check) = self.info.checks.iter().find(|check| named(&check.name)) {
            check.columns.clone()
        } else if let Some(index) = self.info.indexes.iter().find(|index| named(&index.name)) {
            index.columns.clone()
        } else {
            let has_domain = |declared: &str| {
                violation.domain.as_deref()
                    == declared.rsplit('.').next().map(|name| name.trim_matches('"'))
            };
            let columns = self.info.columns.iter().filter(|column| has_domain(&column.declared));
            columns.map(|column| column.name.clone()).collect()
        }
    }

    fn without_secrets(&self, message: &str, rows: &[&Row]) -> String {
        let sensitive = self.resource.columns().filter(|field| field.sensitive);
        sensitive
            .flat_map(|field| rows.iter().filter_map(|row| row.get(&field.name)))
            .filter(|value| !value.is_null() && *value != "")
            .fold(message.into(), |message, secret| message.replace(&as_text(secret), "***"))
    }
}
