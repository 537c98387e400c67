//! Databases that someone else made, and what people add by hand to Tenter's tables.

mod constraints;
mod ownership;
mod property;
mod pull;
pub mod read_only;
mod types;

use crate::support::*;

const ID: &str = "id: { type: integer, primary: true, required: true }";

/// An app with the resource `t`, on a database that has run `sql`.
fn adopting(sql: &str, fields: &str) -> App {
    App::new().with_sql(sql).resource(resource("t", &format!("{ID}\n{fields}")))
}

fn change(app: &App, fields: &str) {
    app.write("resources/t.yaml", resource("t", &format!("{ID}\n{fields}")));
}

/// What a migration with every flag prints. It must succeed.
#[track_caller]
fn migrate_destructively(app: &App) -> String {
    let output = app.run(&["migrate", "--allow-destructive"]);
    assert_eq!(output.code, 0, "{}", output.stderr);
    output.stdout + &output.stderr
}

fn accepts(app: &App, sql: &str) -> bool {
    app.try_sql(sql).is_ok()
}
