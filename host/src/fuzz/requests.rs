//! What a client sends: bodies, forms, the query of a list, and cursors.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Witness, things, variants};
use crate::app::{App, Files};
use crate::error::Result;
use crate::pipeline::{self, Body, Content, Reply, Request};
use crate::sandbox::{Facts, Sandbox};
use crate::schema;
use crate::store::{Access, Consent, Database, Dialect, Location};

const QUERIES: [&str; 5] = [
    "filter[s][in]=a,b&filter[t][gte]=2030-01-01T00:00:00+01:00&sort=-f,s&limit=2",
    "search=a+b&fields=s,me&include=me&offset=1&limit=5",
    "filter[or][0][s][contains]=[é*&filter[or][1][or][0][me.s][in][]=a,b&filter[or][2][f][null]=true",
    "include=me.me&count=me,me.me&search=東京+ข้าว&filter[me.me.f][not_in]=1,2",
    "filter[a]=1&filter[e][ne]=a&filter[f][lt]=1.5&filter[id]=2",
];

/// The app of `things` on SQLite, with three rows.
struct Api {
    app: App,
    database: Database,
    _folder: TempDir,
}

impl Api {
    async fn start() -> Self {
        let folder = super::app_of_things();
        let sandbox = Sandbox::new(folder.path().into()).unwrap();
        let app = App::load(&Files::new(folder.path()), &sandbox, Dialect::Sqlite).await.unwrap();

        let location = Location::File(folder.path().join("db"), Access::ReadWrite);
        let database = Database::open(&location, None).await.unwrap();
        database.migrate(&app.definition.catalog, Consent::Lossless).await.unwrap();

        let api = Self { app, database, _folder: folder };
        for n in 0..3 {
            let body = Content::Read(json!({"f": n, "t": "2030-01-01T00:00:00Z"}));
            api.send("POST", Request { body, ..Request::default() }).await.unwrap();
        }
        api
    }

    async fn send(&self, method: &str, request: Request) -> Result<Reply> {
        let (route, _) = self.app.router.find(method, "/v1/things").unwrap();
        pipeline::run(&self.database, route, request).await
    }

    async fn list(&self, query: &[u8]) -> Result<Reply> {
        let query = form_urlencoded::parse(query).into_owned().collect();
        let facts = Facts { query, ..Facts::default() };
        self.send("GET", Request { facts, ..Request::default() }).await
    }

    async fn assert_is_listed_or_refused(&self, query: &[u8]) {
        let _witness = Witness(query);
        if let Err(error) = self.list(query).await {
            assert!(!error.is_failure(), "{error}");
        }
    }
}

#[tokio::test]
async fn no_query_makes_a_list_fail() {
    let api = Api::start().await;

    for query in variants(&QUERIES, 3000) {
        api.assert_is_listed_or_refused(&query).await;
    }
}

#[tokio::test]
async fn no_forged_cursor_makes_a_list_fail() {
    let api = Api::start().await;
    let reply = api.list(b"sort=-s,t,f&limit=1").await.unwrap();
    let Body::Bytes(page) = reply.body else { panic!("a list is JSON") };

    let page: Value = serde_json::from_slice(&page).unwrap();
    let cursor = BASE64_URL_SAFE_NO_PAD.decode(page["meta"]["cursor"].as_str().unwrap()).unwrap();
    let cursor = String::from_utf8(cursor).unwrap();

    for forged in variants(&[&cursor], 1500) {
        let query = format!("sort=-s,t,f&after={}", BASE64_URL_SAFE_NO_PAD.encode(forged));
        api.assert_is_listed_or_refused(query.as_bytes()).await;
    }
}

#[test]
fn a_forms_value_is_refused_only_if_it_is_broken_json_or_its_field_already_has_one() {
    let things = things();
    let forms =
        ["s=a+b&t=2030-01-01T00:00&f=1,5&e=on&a[]=1&a[]=2", "thing[s]=%C3%A9&a=[1]&x=1&x=2"];
    for bytes in variants(&forms, 3000) {
        let _witness = Witness(&bytes);
        let mut row = schema::Row::new();
        for (name, text) in form_urlencoded::parse(&bytes) {
            let entry = schema::form::Entry::new(&name, &text, Some("thing"));
            let added = schema::form::add(&mut row, things.fields.get(entry.name), entry, 64);
            let looks_like_json = text.trim_start().starts_with(['[', '{']);
            assert!(added.is_ok() || looks_like_json || row.contains_key(entry.name));
        }
    }
}

#[test]
fn a_body_that_parses_reads_back_the_same() {
    for bytes in variants(&[r#"{"a":[1.5,"\u00e9\ud83e\udd80",{"b":null}]}"#], 10_000) {
        let _witness = Witness(&bytes);
        let Ok(text) = schema::text::decode(&bytes, None) else { continue };
        let Ok(value) = schema::json::parse(&text, 64) else { continue };

        assert_eq!(schema::json::parse(&value.to_string(), 64).unwrap(), value);
    }
}
