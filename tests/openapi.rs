//! The OpenAPI document, held against outside tools, and its page.

mod once {
    use crate::errors::FORMATS;
    use crate::support::tools::{browse, node_tool, python_tool};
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
                    case "BAD_REQUEST": case "UNAUTHORIZED": case "FORBIDDEN": case "NOT_FOUND": case "CONFLICT":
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
}
