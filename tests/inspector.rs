//! What `/_tenter` shows under `tenter dev`.

use std::io::Write;

use crate::support::*;

const PEOPLE: &str = r#"
resource: people
version: 1
schema:
  id:      { type: integer, primary: true, generated: true }
  name:    { type: string, required: true }
  ssn:     { type: string, sensitive: true }
  pin:     { type: integer, sensitive: true }
  answer:  { type: string, transient: true }
  api_key: { type: string }
  extra:   { type: json }
endpoints:
  list:        { auth: public, filters: [name, api_key], controller: &hooks { before: "wasm:guest.wasm" } }
  watch:       { auth: public }
  create:      { auth: public, accepts: [json, form], controller: *hooks }
  bulk_create: { auth: public }
  update:      { auth: public, jobs: [mail] }
"#;

const CONFIG: &str = r#"
jobs:
  mail: { handler: "wasm:guest.wasm#job", schedule: "0 7 1 1 *" }
modules:
  guest.wasm: { write: [people], queries: [by_name], config: { key: "${MAIL_KEY}" } }
queries:
  by_name: SELECT id FROM people WHERE name = $1
"#;

fn dev() -> Server {
    let app = App::new().resource(PEOPLE).config(CONFIG).file("guest.wasm", guest("rust"));
    app.env("MAIL_KEY", "hush-from-the-environment").dev()
}

fn state(server: &Server) -> Value {
    server.get("/_tenter/state").expect(200).body
}

/// Every request and job that is kept, oldest first.
fn entries(server: &Server) -> Vec<Value> {
    let count = state(server)["recent"].as_array().unwrap().len();
    (1..=count).map(|number| server.get(&format!("/_tenter/{number}")).expect(200).body).collect()
}

/// The parameters of the first statement that has `part` in it.
#[track_caller]
fn params(entry: &Value, part: &str) -> Value {
    let has_part = |step: &&Value| step["about"].as_str().is_some_and(|sql| sql.contains(part));
    let step = entry["steps"].as_array().unwrap().iter().find(has_part);
    step.unwrap_or_else(|| panic!("no {part} in {entry}"))["params"].clone()
}

/// Each test's secrets have `hush` in them, or are this PIN.
#[track_caller]
fn assert_no_secret(server: &Server) {
    for entry in entries(server) {
        let steps = entry["steps"].as_array().unwrap().iter();
        let queries = steps.filter(|step| step["kind"] == "query");
        for part in queries.map(|step| &step["params"]).chain([&entry["request"]]) {
            let text = part.to_string();
            assert!(!text.contains("hush") && !text.contains("987654321"), "{text}");
        }
    }
}

fn kim() -> Value {
    json!({"name": "Kim", "ssn": "hush-ssn", "pin": 987_654_321, "api_key": "hush-key", "extra": {"password": "hush-pass", "likes": "tea"}})
}

#[test]
fn a_requests_query_body_and_parameters_are_shown_with_their_secrets_masked() {
    let server = dev();
    let mut person = kim();
    person["answer"] = "hush-answer".into();
    server.post("/v1/people", person).data(201);
    server.get("/v1/people?filter[name]=Kim&filter[api_key]=hush-key&token=hush-token").data(200);

    let [create, list] = entries(&server).try_into().unwrap();
    let body = &create["request"]["body"];
    assert_eq!([&body["name"], &body["extra"]["likes"]], ["Kim", "tea"]);
    assert_eq!(body["pin"], 0);
    assert!(body["ssn"].as_str().unwrap().chars().all(|letter| letter == '*'), "{body}");
    assert_eq!(params(&create, "INSERT")[0], "Kim");
    assert_eq!(list["request"]["query"]["filter[name]"], "Kim");
    assert!(params(&list, "SELECT").as_array().unwrap().contains(&"Kim".into()));
    assert_no_secret(&server);
}

#[test]
fn secrets_are_masked_in_a_form_a_bulk_body_and_a_refused_body() {
    let server = dev();
    let form = "name=Kim&ssn=hush-ssn&pin=987654321";
    server.call("POST", "/v1/people").bytes("application/x-www-form-urlencoded", form).data(201);
    server.post("/v1/people/bulk", json!([kim(), kim()])).data(200);
    server.post("/v1/people", json!({"ssn": "hush-ssn", "pin": "hush-pin"})).error(422);

    assert_eq!(entries(&server)[1]["request"]["body"][1]["name"], "Kim");
    assert_no_secret(&server);
}

#[test]
fn a_filter_on_a_sensitive_field_is_masked_though_it_is_refused() {
    let server = dev();
    server.get("/v1/people?filter[ssn]=hush-ssn&filter[pin][gt]=987654321").error(422);
    assert_no_secret(&server);
}

#[test]
fn stored_secrets_are_masked_where_a_change_or_a_job_carries_the_whole_row() {
    let server = dev();
    let person = server.post("/v1/people", kim()).data(201);
    server.patch(&at("people", &person), json!({"name": "Kit"})).data(200);
    server.logged(&["the job is done"]);

    assert_has(&params(&entries(&server)[1], "_tenter_jobs").to_string(), "Kit");
    assert_no_secret(&server);
}

#[test]
fn secrets_are_masked_in_the_statements_of_a_hook() {
    let server = dev();
    let query = |from: &str| json!(["query", "by_name", [{"$": from}], "/session/rows"]);
    let create = json!(["create", "people", kim(), "/session/row"]);
    let steps = json!([query("/config/key"), query("/headers/x-api-token"), create]);
    server.get("/v1/people").header("x-api-token", "hush-header").before(steps).data(200);

    assert_eq!(params(&entries(&server)[0], "INSERT")[0], "Kim");
    assert_no_secret(&server);
}

#[test]
fn a_long_text_is_cut_short() {
    let server = dev();
    server.post("/v1/people", json!({"name": "é".repeat(3000)})).data(201);

    let entry = entries(&server).remove(0);
    let shown = "é".repeat(2000) + "…";
    assert_eq!(entry["request"]["body"]["name"], shown);
    assert_eq!(params(&entry, "INSERT")[0], shown);
}

#[test]
fn open_streams_and_next_runs_are_shown() {
    let server = dev();
    let before = state(&server);
    assert_eq!(before["streams"], 0);
    assert_eq!(column(&before["schedules"], "name"), json!(["mail"]));
    assert_has(before["schedules"][0]["next_run"].as_str().unwrap(), "-01-01T07:00:00Z");

    let mut stream = server.connect();
    write!(stream, "GET /v1/people/watch HTTP/1.1\r\nhost: localhost\r\n\r\n").unwrap();
    eventually("an open stream", || (state(&server)["streams"] == 1).then_some(()));

    // A client that has gone is noticed when it is next written to.
    drop(stream);
    eventually("no stream", || {
        server.post("/v1/people", json!({"name": "Kim"})).data(201);
        (state(&server)["streams"] == 0).then_some(())
    });
}
