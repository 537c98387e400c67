//! The statements of one resource, written once when the app loads.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::Value;

use super::Session;
use super::sqlite::encode;
use super::statement::{Column, Param, Statement, commas, quote};
use crate::error::{Error, Kind, Result};
use crate::schema::{Resource, Row};

pub struct Table {
    pub resource: Arc<Resource>,
    columns: Vec<Column>,
    select: String,
    get: Arc<str>,
    insert: Arc<str>,
    delete: Arc<str>,
}

impl Table {
    pub fn new(resource: Arc<Resource>) -> Self {
        let (name, key) = (quote(&resource.name), quote(&resource.primary().name));
        let columns: Vec<_> = resource.columns().map(Column::of).collect();
        let list = commas(columns.iter().map(|column| quote(&column.name)));
        let values = commas((1..=columns.len()).map(|n| format!("${n}")));
        Self {
            get: format!("SELECT {list} FROM {name} WHERE {key} = $1").into(),
            insert: format!("INSERT INTO {name} ({list}) VALUES ({values}) RETURNING {list}")
                .into(),
            delete: format!("DELETE FROM {name} WHERE {key} = $1 RETURNING {list}").into(),
            select: list,
            columns,
            resource,
        }
    }

    fn key(&self, id: &Value) -> Param {
        encode(self.resource.primary().kind(), id)
    }

    async fn write_one(
        &self,
        session: &mut Session,
        sql: Arc<str>,
        params: Vec<Param>,
    ) -> Result<Row> {
        let rows = session.write(Statement::new(sql, params, &self.columns)).await;
        rows.map_err(|failure| failure.on(&self.resource.name))?
            .pop()
            .ok_or_else(|| Error::new(Kind::NotFound))
    }

    pub async fn get(&self, session: &mut Session, id: &Value) -> Result<Row> {
        let mut rows = session
            .read(Statement::new(self.get.clone(), vec![self.key(id)], &self.columns))
            .await?;
        rows.pop().ok_or_else(|| Error::new(Kind::NotFound))
    }

    pub async fn insert(&self, session: &mut Session, row: &Row) -> Result<Row> {
        let params = self
            .columns
            .iter()
            .map(|column| encode(column.kind, row.get(&column.name).unwrap_or(&Value::Null)));
        self.write_one(session, self.insert.clone(), params.collect()).await
    }

    pub async fn update(&self, session: &mut Session, id: &Value, change: &Row) -> Result<Row> {
        let (mut params, mut sets) = (vec![self.key(id)], Vec::new());
        for (column, value) in
            self.columns.iter().filter_map(|column| Some((column, change.get(&column.name)?)))
        {
            params.push(encode(column.kind, value));
            sets.push(format!("{} = ${}", quote(&column.name), params.len()));
        }
        if sets.is_empty() {
            return self.get(session, id).await;
        }
        let (name, key) = (quote(&self.resource.name), quote(&self.resource.primary().name));
        let sql = format!(
            "UPDATE {name} SET {} WHERE {key} = $1 RETURNING {}",
            commas(sets),
            self.select
        );
        self.write_one(session, sql.into(), params).await
    }

    pub async fn delete(&self, session: &mut Session, id: &Value) -> Result<Row> {
        self.write_one(session, self.delete.clone(), vec![self.key(id)]).await
    }

    /// Up to `limit` rows in key order, and the cursor of the next page if there is one.
    pub async fn page(
        &self,
        session: &mut Session,
        after: Option<&str>,
        limit: usize,
    ) -> Result<(Vec<Row>, Option<String>)> {
        let primary = self.resource.primary();
        let (mut params, mut condition) = (Vec::new(), String::new());
        if let Some(cursor) = after {
            let text = BASE64_URL_SAFE_NO_PAD
                .decode(cursor)
                .ok()
                .and_then(|bytes| String::from_utf8(bytes).ok());
            let id = text
                .and_then(|text| primary.kind().parse(&text))
                .ok_or_else(|| Error::bad_request("invalid cursor"))?;
            params.push(self.key(&id));
            condition = format!("WHERE {} > $1", quote(&primary.name));
        }
        let (name, key) = (quote(&self.resource.name), quote(&primary.name));
        let sql = format!(
            "SELECT {} FROM {name} {condition} ORDER BY {key} LIMIT {}",
            self.select,
            limit + 1
        );
        let mut rows = session.read(Statement::new(sql, params, &self.columns)).await?;
        let more = rows.len() > limit;
        rows.truncate(limit);
        let last = rows.last().filter(|_| more).map(|row| &row[&primary.name]);
        let cursor = last.map(|id| {
            BASE64_URL_SAFE_NO_PAD.encode(id.as_str().map_or_else(|| id.to_string(), String::from))
        });
        Ok((rows, cursor))
    }
}
