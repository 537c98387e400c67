//! Cascades, nested paths, includes and filters through relations.

use super::*;

const STEPS: &str = r#"
resource: steps
version: 1
schema:
  id:       { type: integer, primary: true, generated: true }
  title:    { type: string, required: true }
  task_id:  { type: integer, ref: tasks.id, on_delete: cascade }
  after_id: { type: integer, ref: tasks.id, on_delete: set_null }
  holds_id: { type: integer, ref: steps.id, on_delete: restrict }
endpoints:
  list:    { auth: public, filters: [task.title] }
  watch:   { auth: public }
  of_task: { auth: public, action: watch, path: /tasks/:slug/steps/live, params: { slug: task.slug } }
  create:  { auth: public }
  update:  { auth: public }
relations:
  task: { resource: tasks, type: belongs_to, key: task_id }
"#;

/// The tasks 1 and 2, whose titles and slugs are `a` and `b`.
fn scene(steps: &str) -> Server {
    let tasks = with_keys(TASKS, "create", HOOKS)
        + "relations: { steps: { resource: steps, type: has_many, foreign_key: task_id } }";
    let server = hooked(&[]).resource(tasks).resource(steps).serve();
    for name in ["a", "b"] {
        server.post("/v1/tasks", json!({"title": name, "slug": name})).expect(201);
    }
    server
}

fn step(server: &Server, title: &str, task: u64) {
    server.post("/v1/steps", json!({"title": title, "task_id": task})).expect(201);
}

#[test]
fn a_cascade_sends_each_row_that_it_deletes_or_changes() {
    let server = scene(STEPS);
    step(&server, "goes", 1);
    server.post("/v1/steps", json!({"title": "stays", "task_id": 2, "after_id": 1})).expect(201);
    let mut events = server.get("/v1/steps/watch").events();

    server.delete("/v1/tasks/1").expect(204);
    let left = server.all("/v1/steps");
    step(&server, "end", 2);

    let mut seen: Vec<_> =
        events.until_end().into_iter().map(|event| (event.name, event.body)).collect();
    seen.sort_by_key(|(name, _)| name.clone());
    assert_eq!(
        json!(seen),
        json!([["deleted", {"data": {"id": 1}}], ["updated", {"data": left[0]}]])
    );
}

#[test]
fn a_soft_cascade_is_sent_too() {
    let soft = |yaml: &str| {
        let yaml = yaml.replace("  title:", "  deleted_at: { type: timestamp }\n  title:");
        with_keys(&yaml, "delete", "soft_delete: true")
    };
    let steps = STEPS.replace("  update: ", "  delete: { auth: public }\n  update: ");
    let server = App::new().resource(soft(TASKS)).resource(soft(&steps)).serve();
    add(&server, "a", 0);
    step(&server, "goes", 1);
    let mut events = server.get("/v1/steps/watch").events();

    server.delete("/v1/tasks/1").expect(204);
    server.post("/v1/steps", json!({"title": "end"})).expect(201);

    assert_eq!(events.story(), ["deleted 1"]);
}

#[test]
fn a_cascade_that_is_refused_half_way_sends_nothing_though_its_request_commits() {
    let server = scene(STEPS);
    step(&server, "held", 1);
    server.post("/v1/steps", json!({"title": "holder", "after_id": 1, "holds_id": 1})).expect(201);
    let mut events = server.get("/v1/steps/watch").events();

    let attempt = json!([["try", ["delete", "tasks", "1"], "/data/error"]]);
    let made = server.post("/v1/tasks", json!({"title": "c"})).after(attempt).data(201);
    assert_eq!(made["error"]["code"], "CONFLICT");
    step(&server, "end", 2);

    assert_eq!(events.until_end(), []);
}

#[test]
fn a_nested_path_holds_a_stream_to_its_parent() {
    let server = scene(STEPS);
    server.get("/v1/tasks/none/steps/live").error(404);
    let mut events = server.get("/v1/tasks/a/steps/live").events();

    step(&server, "here", 1);
    step(&server, "there", 2);
    server.patch("/v1/steps/1", json!({"task_id": 2})).expect(200);
    server.patch("/v1/steps/2", json!({"task_id": 1})).expect(200);
    step(&server, "end", 1);
    assert_eq!(events.story(), ["created here", "deleted 1", "created there"]);

    server.delete("/v1/tasks/1").expect(204);
    let mut gone = [(); 2].map(|()| events.data("deleted")["id"].as_u64().unwrap());
    gone.sort();
    assert_eq!(gone, [2, 3]);
}

#[test]
fn a_watch_is_under_the_path_of_a_nested_list() {
    let nested = with_keys(STEPS, "list", "path: /tasks/:task_id/steps");
    let server = scene(
        &nested
            .replace(":slug/steps/live", ":task_id/live")
            .replace("slug: task.slug", "task_id: task.slug"),
    );
    let mut events = server.get("/v1/tasks/2/steps/watch").events();

    step(&server, "there", 1);
    step(&server, "here", 2);
    step(&server, "end", 2);

    assert_eq!(events.story(), ["created here"]);
}

#[test]
fn includes_and_counts_are_those_of_a_list() {
    let server = scene(STEPS);
    let mut steps = server.get("/v1/steps/watch?include=task").events();
    let mut tasks = server.get("/v1/tasks/watch?count=steps").events();

    step(&server, "one", 1);
    assert_eq!(steps.data("created"), server.all("/v1/steps?include=task")[0]);

    change(&server, 1, json!({"rank": 1}));
    assert_eq!(tasks.data("updated"), server.all("/v1/tasks?count=steps")[0]);
}

#[test]
fn a_filter_goes_through_a_relation() {
    let server = scene(STEPS);
    let mut events = server.get("/v1/steps/watch?filter[task.title]=a").events();

    step(&server, "here", 1);
    step(&server, "there", 2);
    server.post("/v1/steps", json!({"title": "nowhere"})).expect(201);
    server.patch("/v1/steps/1", json!({"task_id": 2})).expect(200);
    step(&server, "end", 1);

    assert_eq!(events.story(), ["created here", "deleted 1"]);
}

#[test]
fn a_row_seen_through_a_relation_is_deleted_when_a_cascade_takes_both() {
    let server = scene(STEPS);
    let mut events = server.get("/v1/steps/watch?filter[task.title][in]=a,b").events();
    step(&server, "goes", 1);
    events.data("created");

    server.delete("/v1/tasks/1").expect(204);
    step(&server, "end", 2);

    assert_eq!(events.story(), ["deleted 1"]);
}
