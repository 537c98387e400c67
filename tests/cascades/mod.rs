//! `on_delete`

mod adopted;
mod check;
mod effects;
mod limits;
mod shapes;
mod soft;

use crate::support::*;

const ID: &str = "id: { type: integer, primary: true, required: true }";

/// A resource whose ids the client picks.
fn table(name: &str, fields: &str) -> String {
    resource(name, &format!("{ID}\n{fields}")) + "  bulk_delete: { auth: public }\n"
}

/// A field that refers to the id of `target`.
fn link(field: &str, target: &str, on_delete: &str) -> String {
    format!("{field}: {{ type: integer, ref: {target}.id, on_delete: {on_delete} }}\n")
}

fn softly(yaml: String) -> String {
    yaml.replace("endpoints:", "  deleted_at: { type: timestamp }\nendpoints:")
        .replace("  delete: { auth", "  delete: { soft_delete: true, auth")
}

/// Posts have comments, which go with them. Comments have likes.
fn blog(likes_on_delete: &str) -> [String; 3] {
    [
        table("posts", ""),
        table("comments", &link("post", "posts", "cascade")),
        table("likes", &link("comment", "comments", likes_on_delete)),
    ]
}

fn app(resources: impl IntoIterator<Item = String>) -> App {
    resources.into_iter().fold(App::new(), App::resource)
}

#[track_caller]
fn fill(client: &Client, resource: &str, rows: Value) {
    for row in rows.as_array().unwrap() {
        client.post(&format!("/v1/{resource}"), row.clone()).data(201);
    }
}

/// Post 1 has comments 1 and 2, and post 2 has comment 3. Each comment has a like with its own id.
fn fill_blog(client: &Client) {
    fill(client, "posts", json!([{"id": 1}, {"id": 2}]));
    fill(
        client,
        "comments",
        json!([{"id": 1, "post": 1}, {"id": 2, "post": 1}, {"id": 3, "post": 2}]),
    );
    fill(client, "likes", (1..=3).map(|n| json!({"id": n, "comment": n})).collect());
}

fn ids(client: &Client, resource: &str) -> Vec<i64> {
    let rows = client.all(&format!("/v1/{resource}"));
    let mut ids: Vec<_> = rows.iter().map(|row| row["id"].as_i64().unwrap()).collect();
    ids.sort();
    ids
}

/// The message of a 409.
#[track_caller]
fn refusal(call: Call) -> String {
    call.error(409)["message"].as_str().unwrap().into()
}
