//! Parameters that hold a route to a value, and the parents that they lead through.

use super::*;

const PROJECTS: &str = r#"
resource: projects
version: 1
schema:
  id:         { type: integer, primary: true, generated: true }
  deleted_at: { type: timestamp, nullable: true }
endpoints:
  get:    { auth: public }
  create: { auth: public }
  delete: { auth: public, soft_delete: true }
"#;

const TASKS: &str = r#"
resource: tasks
version: 1
schema:
  id:         { type: integer, primary: true, generated: true }
  project_id: { type: integer, required: true, ref: projects.id }
  title:      { type: string }
  state:      { type: enum, values: [open, done], default: open }
endpoints:
  list:        { auth: public, path: /projects/:project_id/tasks, filters: [project_id, title] }
  create:      { auth: public, path: /projects/:project_id/tasks, controller: &hooks { before: "wasm:guest.wasm" } }
  get:         { auth: public, path: /projects/:project_id/tasks/:id }
  update:      { auth: public, path: /projects/:project_id/tasks/:id }
  delete:      { auth: public, path: /projects/:project_id/tasks/:id }
  bulk_create: { auth: public, path: /projects/:project_id/tasks/bulk }
  bulk_delete: { auth: public, path: /projects/:project_id/tasks/bulk }
  act:         { auth: public, method: POST, path: /projects/:project_id/tasks/:id/act, handler: "wasm:guest.wasm" }
  in_state:    { auth: public, action: list, path: "/projects/{project}/{state}/tasks", params: { project: project_id } }
  add:         { auth: public, action: create, path: /projects/:project_id/:state/tasks, input: [title] }
"#;

/// Tasks 1 and 3 are in project 1, and task 2 is in project 2.
fn board(projects: &str) -> Server {
    let server = App::notes().resource(projects).resource(TASKS).serve();
    for _ in 0..2 {
        server.post("/v1/projects", json!({})).data(201);
    }
    for (project, title) in [(1, "a"), (2, "b"), (1, "c")] {
        server.post(&format!("/v1/projects/{project}/tasks"), json!({"title": title})).data(201);
    }
    server
}

fn stored(server: &Server) -> String {
    server.app.sql("SELECT id, project_id, title FROM tasks ORDER BY id").replace('\n', " ")
}

const AT_FIRST: &str = "1|1|a 2|2|b 3|1|c";

/// Each action on one task.
fn on_task(client: &Client, project: u64, task: u64) -> Vec<Call> {
    let tasks = format!("/v1/projects/{project}/tasks");
    vec![
        client.get(&format!("{tasks}/{task}")),
        client.patch(&format!("{tasks}/{task}"), json!({"title": "changed"})),
        client.post(&format!("{tasks}/{task}/act"), json!({})),
        client.delete(&format!("{tasks}/{task}")),
        client.delete(&format!("{tasks}/bulk")).json(json!([task])),
    ]
}

fn every_action(client: &Client, project: u64, task: u64) -> Vec<Call> {
    let tasks = format!("/v1/projects/{project}/tasks");
    let mut calls = on_task(client, project, task);
    calls.extend([
        client.get(&tasks),
        client.post(&tasks, json!({})),
        client.post(&format!("{tasks}/bulk"), json!([{}])),
    ]);
    calls
}

#[test]
fn a_list_has_only_its_parents_rows_whatever_the_client_asks() {
    let server = board(PROJECTS);
    let list = |query: &str| server.get(&format!("/v1/projects/1/tasks?{query}"));

    assert_eq!(column(&server.all("/v1/projects/1/tasks?limit=1").into(), "id"), json!([1, 3]));
    assert_eq!(list("limit=1&offset=0").expect(200).body["meta"]["total"], 2);
    assert_eq!(ids(list("filter[project_id]=2")), json!([]));
    assert_eq!(ids(list("filter[or][0][project_id]=2&filter[or][1][title]=c")), json!([3]));
}

#[test]
fn a_row_is_reached_only_under_its_own_parent() {
    let server = board(PROJECTS);
    for call in on_task(&server, 1, 2) {
        call.error(404);
    }
    assert_eq!(stored(&server), AT_FIRST);

    let statuses: Vec<_> =
        on_task(&server, 2, 2).into_iter().map(|call| call.send().status).collect();
    assert_eq!(statuses, [200, 200, 200, 204, 404]);
    assert_eq!(stored(&server), "1|1|a 3|1|c");
}

#[test]
fn a_body_may_repeat_the_path_but_not_disagree_with_it() {
    let server = board(PROJECTS);
    for project in [2, 99] {
        let body = json!({"project_id": project});
        let create = server.post("/v1/projects/1/tasks", body.clone());
        assert_eq!(create.invalid(), ["project_id:path_mismatch"]);
        assert_eq!(
            server.patch("/v1/projects/1/tasks/1", body).invalid(),
            ["project_id:path_mismatch"]
        );
    }
    assert_eq!(stored(&server), AT_FIRST);

    server.patch("/v1/projects/1/tasks/1", json!({"project_id": 1})).data(200);
    assert_eq!(
        server.post("/v1/projects/2/tasks", json!({"project_id": 2})).data(201)["project_id"],
        2
    );
}

#[test]
fn a_bulk_request_holds_every_item_and_is_undone_whole() {
    let server = board(PROJECTS);
    let bulk = "/v1/projects/1/tasks/bulk";

    let mixed = server.post(bulk, json!([{}, {"project_id": 2}]));
    assert_eq!(mixed.invalid(), ["[1].project_id:path_mismatch"]);
    server.delete(bulk).json(json!([1, 2])).error(404);
    assert_eq!(stored(&server), AT_FIRST);

    assert_eq!(ids(server.delete(bulk).json(json!([1, 3]))), json!([1, 3]));
    assert_eq!(stored(&server), "2|2|b");
    let made = server.post(bulk, json!([{}, {"project_id": 1}])).data(200);
    assert_eq!(column(&made, "project_id"), json!([1, 1]));
}

#[test]
fn a_hook_sees_the_paths_value_and_cannot_lose_it() {
    let server = board(PROJECTS);
    let script =
        json!([["copy", "/input/project_id", "/response_extras/seen"], ["set", "/input", {}]]);
    let task = server.post("/v1/projects/2/tasks", json!({})).before(script).data(201);
    assert_eq!((&task["seen"], &task["project_id"]), (&json!(2), &json!(2)));
}

#[test]
fn any_field_can_hold_a_route_even_one_outside_the_input() {
    let server = board(PROJECTS);
    let task = server.post("/v1/projects/1/done/tasks", json!({"title": "d"})).data(201);
    assert_eq!(task, json!({"id": 4, "project_id": 1, "title": "d", "state": "done"}));

    assert_eq!(ids(server.get("/v1/projects/1/done/tasks")), json!([4]));
    assert_eq!(ids(server.get("/v1/projects/1/open/tasks")), json!([1, 3]));
    assert_eq!(ids(server.get("/v1/projects/1/lost/tasks")), json!([]));
    assert_eq!(
        server.post("/v1/projects/1/lost/tasks", json!({})).invalid(),
        ["state:invalid_enum"]
    );
}

#[test]
fn a_parameter_that_is_not_of_its_fields_type_is_a_400() {
    let server = board(PROJECTS);
    for project in ["x", "1.5", "99999999999999999999", "%00", "%ff"] {
        server.get(&format!("/v1/projects/{project}/tasks")).error(400);
    }
}

#[test]
fn a_parent_that_is_missing_or_softly_deleted_is_a_404_for_every_action() {
    let server = board(PROJECTS);
    server.delete("/v1/projects/2").expect(204);

    for call in [99, 2].into_iter().flat_map(|project| every_action(&server, project, 2)) {
        call.error(404);
    }
    assert_eq!(stored(&server), AT_FIRST);
}

/// Projects whose `get` has this rule, and the hook `first`.
fn guarded(auth: &str) -> String {
    let get = format!("get: {{ auth: {auth}, controller: {{ before: 'wasm:guest.wasm#first' }} }}");
    PROJECTS.replace("get:    { auth: public }", &get)
}

fn only_project_one() -> Value {
    json!([["below", "/existing/id", 2]])
}

#[test]
fn a_parent_that_its_hooks_refuse_is_a_404_for_every_action() {
    let server = board(&guarded("public"));
    for call in every_action(&server, 2, 2) {
        call.script("first", only_project_one()).error(404);
    }

    let list = server.get("/v1/projects/1/tasks").script("first", only_project_one());
    assert_eq!(ids(list), json!([1, 3]));
    assert_eq!(stored(&server), AT_FIRST);
}

#[test]
fn a_parents_role_is_not_needed_and_lacking_it_is_no_way_round_its_hooks() {
    let server = board(&guarded("[admin]"));
    let list = |client: &Client| client.get("/v1/projects/2/tasks");
    assert_eq!(ids(list(&server)), json!([2]));

    for client in [server.user("admin", 1, None), server.user("member", 1, None)] {
        list(&client).script("first", only_project_one()).error(404);
    }
}

const TEAMS: &str = r#"
resource: teams
version: 1
tenant_key: org
schema:
  id:   { type: integer, primary: true, generated: true }
  org:  { type: uuid, required: true }
  slug: { type: string, required: true }
indexes: [{ fields: [org, slug], unique: true }]
endpoints:
  create: { auth: [member] }
"#;

const PLAYERS: &str = r#"
resource: players
version: 1
tenant_key: org
schema:
  id:      { type: integer, primary: true, generated: true }
  org:     { type: uuid, required: true }
  team_id: { type: integer, required: true, ref: teams.id }
relations: { team: { resource: teams, type: belongs_to, key: team_id } }
endpoints:
  list: { auth: [member, super_admin], path: /teams/:slug/players, params: { slug: team.slug } }
"#;

#[test]
fn a_parent_that_several_tenants_have_is_a_409_for_a_caller_who_sees_them_all() {
    let server = App::new().resource(TEAMS).resource(PLAYERS).serve();
    let member = |tenant| server.user("member", 1, Some(tenant));
    let admin = server.user("super_admin", 2, None);

    member(1).post("/v1/teams", json!({"slug": "red"})).data(201);
    admin.get("/v1/teams/red/players").data(200);

    member(2).post("/v1/teams", json!({"slug": "red"})).data(201);
    admin.get("/v1/teams/red/players").error(409);
    member(2).get("/v1/teams/red/players").data(200);

    let document = server.get("/openapi.json").expect(200).body;
    assert!(document["paths"]["/v1/teams/{slug}/players"]["get"]["responses"]["409"].is_object());
}

#[test]
fn an_idempotency_key_does_not_replay_under_another_parent() {
    let server = board(PROJECTS);
    let create = |project| {
        server
            .post(&format!("/v1/projects/{project}/tasks"), json!({}))
            .header("idempotency-key", "k")
    };

    assert_eq!(create(1).data(201), create(1).data(201));
    assert_ne!(create(2).send().body["data"]["project_id"], 1);
}

#[test]
fn openapi_types_the_parameters_and_asks_no_body_for_them() {
    let document = board(PROJECTS).get("/openapi.json").expect(200).body;
    let operations = &document["paths"]["/v1/projects/{project_id}/tasks"];

    for method in ["get", "post"] {
        let parameter = &operations[method]["parameters"][0];
        assert_eq!(parameter["name"], "project_id");
        assert_eq!(parameter["schema"]["type"], "integer");
        assert!(operations[method]["responses"]["404"].is_object(), "{method}");
    }
    assert_eq!(document["components"]["schemas"]["TasksCreateInput"]["required"], json!([]));
}
