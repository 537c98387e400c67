//! The OpenAPI document, held against outside tools, and its page.

mod once {
    use crate::errors::FORMATS;
    use crate::support::tools::{assert_valid, browse, node_tool, python_tool};
    use crate::support::*;

    fn shop(format: &str, postgres: bool) -> App {
        let app = App::on(postgres).filled_from(&checkout("guests/shop"));
        let config = std::fs::read_to_string(app.path("tenter.yaml")).unwrap();
        app.config(format!("{config}\nerrors: {{ format: {format} }}"))
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn the_document_is_valid_and_schemathesis_finds_nothing_outside_it() {
        for (index, format) in FORMATS.into_iter().enumerate() {
            let server = shop(format, index % 2 == 1).serve();
            let printed = server.app.run(&["openapi"]).stdout;
            assert_eq!(
                printed.parse::<Value>().unwrap(),
                server.get("/docs/openapi.json").expect(200).body
            );
            server.app.write("openapi.json", printed);
            let mut validator = python_tool(&server.app, "openapi-spec-validator");
            validator.arg("openapi.json");
            output(validator);

            let token = format!(
                "Authorization: Bearer {}",
                server.app.run(&["token", "--role", "admin"]).stdout.trim()
            );
            let checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance,response_headers_conformance";
            let mut fuzzer = python_tool(&server.app, "schemathesis");
            fuzzer.args([
                "run",
                &format!("{}/openapi.json", server.url),
                "-H",
                &token,
                "--checks",
                checks,
                "--seed",
                "5",
                "--max-examples",
                "15",
            ]);
            fuzzer.args([
                "--suppress-health-check",
                "all",
                "--generation-database",
                "none",
                "--no-color",
                // A stream has no end to wait for.
                "--exclude-path",
                "/v1/orders/watch",
            ]);
            output(fuzzer);
            assert!(
                server.metric("tenter_requests_total") > 300.0
                    && server.metric(
                        r#"tenter_requests_total{method="POST",route="/v1/products",status="201"}"#
                    ) > 0.0
            );
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_generated_client_can_switch_exhaustively_on_the_code() {
        let app = shop("envelope", false);
        app.write("openapi.json", app.run(&["openapi"]).stdout);
        let mut generator = node_tool(&app, "node_modules/openapi-typescript/bin/cli.js");
        generator.args(["openapi.json", "-o", "api.ts"]);
        output(generator);
        let compile = |stock_case: &str| {
            let client = r#"import type { operations } from "./api";
                type Responses = operations["orders.create"]["responses"];
                type Failure = Responses[Exclude<keyof Responses, 201>]["content"]["application/json"]["error"];
                export function explain(error: Failure): number {
                  switch (error.code) {
                    STOCK
                    case "VALIDATION_ERROR": return error.details.length;
                    case "CONFLICT": return error.details?.[0].field.length ?? 0;
                    case "BAD_REQUEST": case "UNAUTHORIZED": case "FORBIDDEN": case "NOT_FOUND":
                    case "PAYLOAD_TOO_LARGE": case "UNSUPPORTED_MEDIA_TYPE": case "RATE_LIMITED":
                    case "INTERNAL_ERROR": case "UNAVAILABLE": return error.status;
                    default: return error satisfies never;
                  }
                }"#;
            app.write("client.ts", client.replace("STOCK", stock_case));
            let compiled = node_tool(&app, "node_modules/typescript/bin/tsc")
                .args(["--strict", "--noEmit", "client.ts"])
                .output()
                .unwrap();
            String::from_utf8(compiled.stdout).unwrap()
        };
        assert_eq!(compile(r#"case "OUT_OF_STOCK": return error.details.available;"#), "");
        assert_has(&compile(""), "OUT_OF_STOCK");
    }

    #[test]
    fn the_document_follows_reloads_and_can_be_put_behind_a_role() {
        let server = App::notes().serve();
        let has_things = |client: &Client| {
            client.get("/openapi.json").expect(200).body["paths"].get("/v1/things/{id}").is_some()
        };
        assert!(!has_things(&server));
        assert!(server.reload(|app| app.write("resources/things.yaml", things(""))));
        assert!(server.reload(|app| {
            app.write("tenter.yaml", "docs: { auth: [staff], title: '</script><b>' }")
        }));
        let staff = server.user("staff", 1, None);
        assert!(has_things(&staff));
        for path in ["/openapi.json", "/docs/openapi.json", "/docs"] {
            server.get(path).error(401);
            server.user("member", 1, None).get(path).error(403);
        }
        assert!(!staff.get("/docs").expect(200).text().contains("<b>"));
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn the_docs_and_an_error_page_work_in_a_browser() {
        let server = shop("envelope", false).serve();
        browse(&server.app, "docs", &server.url);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Chromium"]
    fn the_docs_show_circles_of_relations_other_media_types_and_streams() {
        let more = "  watch: { auth: public }
  take: { auth: public, method: POST, path: /take, handler: 'wasm:guest.wasm#before', accepts: text/csv, produces: text/csv }
relations: { parent: { resource: things, type: belongs_to, key: up } }";
        let things = things("up: { type: uuid, ref: things.id }") + more;
        let server = App::notes().resource(things).serve();
        browse(&server.app, "shapes", &server.url);
    }

    #[test]
    fn the_document_has_a_server_plain_statuses_and_names_that_generators_can_use() {
        let yaml = things("").replace("things", "заказы")
            + "  act: { auth: public, method: POST, path: /act, handler: act }";
        let document: Value = App::new().resource(yaml).stdout(&["openapi"]).parse().unwrap();
        assert_eq!(document["servers"], json!([{"url": "/"}]));
        assert!(document["components"]["schemas"]["Zakazy"].is_object());
        let statuses =
            document["paths"]["/v1/act"]["post"]["responses"].as_object().unwrap().keys();
        assert_eq!(
            statuses.filter(|status| status.starts_with('2')).collect::<Vec<_>>(),
            ["200", "201", "202", "204"]
        );
    }

    const POSTS: &str = r#"
resource: posts
version: 1
schema:
  id:        { type: uuid, primary: true, generated: true }
  title:     { type: string, unique: true }
  views:     { type: integer }
  parent_id: { type: uuid, ref: posts.id }
endpoints:
  list:        { auth: public, filters: [title, views, parent.title] }
  get:         { auth: public }
  create:      { auth: public }
  update:      { auth: public }
  delete:      { auth: public }
  bulk_delete: { auth: public }
relations:
  parent:  { resource: posts, type: belongs_to, key: parent_id }
  replies: { resource: posts, type: has_many, foreign_key: parent_id }
"#;

    fn keys(object: &Value) -> Vec<&str> {
        object.as_object().into_iter().flatten().map(|(key, _)| key.as_str()).collect()
    }

    fn parameters<'a>(operation: &'a Value, place: &str) -> Vec<&'a Value> {
        let all = operation["parameters"].as_array().unwrap();
        all.iter().filter(|parameter| parameter["in"] == place).collect()
    }

    #[test]
    fn the_document_has_the_headers_and_statuses_of_safe_retries_where_they_apply() {
        let document: Value = App::new().resource(POSTS).stdout(&["openapi"]).parse().unwrap();
        let key = "Idempotency-Key";
        let replayed = "Idempotent-Replayed";

        for (method, path, success, takes, sends, more) in [
            ("get", "", "200", vec![], vec![], vec![]),
            ("get", "/{id}", "200", vec!["If-None-Match"], vec!["ETag"], vec!["304"]),
            ("post", "", "201", vec![key], vec!["ETag", replayed], vec![]),
            ("patch", "/{id}", "200", vec!["If-Match", key], vec!["ETag", replayed], vec!["412"]),
            ("delete", "/{id}", "204", vec!["If-Match", key], vec![replayed], vec!["412"]),
            ("delete", "/bulk", "200", vec![key], vec![replayed], vec![]),
        ] {
            let operation = &document["paths"][format!("/v1/posts{path}")][method];
            let responses = &operation["responses"];
            let has = |status: &&str| responses.get(status).is_some();

            assert_eq!(column(&json!(parameters(operation, "header")), "name"), json!(takes));
            assert_eq!(keys(&responses[success]["headers"]), sends, "{method} {path}");
            assert_eq!(["304", "412"].into_iter().filter(has).collect::<Vec<_>>(), more);
            assert!(method == "get" || ["400", "409", "422"].iter().all(has), "{method} {path}");
        }
    }

    #[test]
    fn every_filter_include_and_count_in_the_document_is_one_that_the_host_takes() {
        let server = App::new().resource(POSTS).serve();
        let document = server.get("/openapi.json").expect(200).body;

        let mut queries = Vec::new();
        for parameter in parameters(&document["paths"]["/v1/posts"]["get"], "query") {
            let name = parameter["name"].as_str().unwrap();
            let schema = &parameter["schema"];
            if let Some(choices) = schema["items"]["enum"].as_array() {
                queries
                    .extend(choices.iter().map(|one| format!("{name}={}", one.as_str().unwrap())));
            } else if name.starts_with("filter") {
                let value = if schema["type"] == "boolean" { "true" } else { "1" };
                queries.push(format!("{name}={value}"));
            }
        }

        for query in &queries {
            server.get(&format!("/v1/posts?{query}")).expect(200);
        }
        for (query, is_listed) in [
            ("filter[title][contains]=1", true),
            ("filter[title][not_in][]=1", true),
            ("filter[views][null]=true", true),
            ("filter[parent.title][starts_with]=1", true),
            ("include=parent.replies.parent", true),
            ("count=parent.replies", true),
            ("filter[views][contains]=1", false),
            ("filter[replies.title]=1", false),
            ("include=parent.parent.parent.parent", false),
            ("count=parent", false),
        ] {
            assert_eq!(queries.iter().any(|listed| listed == query), is_listed, "{query}");
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python tools"]
    fn nested_includes_counts_duplicates_and_stale_tags_fit_the_document_in_every_format() {
        for format in FORMATS {
            let config = format!("errors: {{ format: {format} }}");
            let server = App::new().resource(POSTS).config(config).serve();
            let document = server.get("/openapi.json").expect(200).body;
            let first = server.post("/v1/posts", json!({"title": "a"})).data(201);
            let path = at("posts", &first);
            let client = server.with("idempotency-key", "k");
            client.post("/v1/posts", json!({"parent_id": first["id"]})).expect(201);

            let related = "include=parent.replies,replies.parent&count=replies.replies,replies";
            let cases = [
                ("get", "", 200, server.get(&format!("/v1/posts?{related}"))),
                ("get", "/{id}", 200, server.get(&format!("{path}?{related}"))),
                ("post", "", 409, server.post("/v1/posts", json!({"title": "a"}))),
                ("delete", "/{id}", 409, server.delete(&path)),
                ("delete", "/{id}", 412, server.delete(&path).header("if-match", "\"old\"")),
                ("delete", "/{id}", 422, client.delete(&path)),
            ];
            let cases = cases.map(|(method, route, status, call)| {
                let response = call.expect(status);
                let operation = &document["paths"][format!("/v1/posts{route}")][method];
                let content = &operation["responses"][status.to_string()]["content"];
                let schema = &content[response.header("content-type").unwrap()]["schema"];
                let whole = json!({"allOf": [schema], "components": document["components"]});
                json!([format!("{format}: {method} {status}"), whole, response.body])
            });
            assert_valid(&server.app, cases.into());
        }
    }
}
