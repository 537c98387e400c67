//! `tenter check`: every code, its place, and its example.

mod once {
    use std::collections::BTreeSet;

    use crate::support::*;

    const HEAD: &str = "resource: notes\nversion: 1\nschema:\n  id: { type: uuid, primary: true, generated: true }\n";
    const FILE: &str = "resources/notes.yaml";

    /// Each code, and a file that has just that fault, at the `»`. A file that starts with a space or a
    /// key of the second level goes on from `HEAD`.
    const FAULTS: &[(&str, &str, &str)] = &[
        (
            "SR001",
            FILE,
            "resource: »''\nversion: 1\nschema: { id: { type: uuid, primary: true, generated: true } }",
        ),
        (
            "SR002",
            FILE,
            "resource: a\nversion: »0\nschema: { id: { type: uuid, primary: true, generated: true } }",
        ),
        ("SR003", FILE, "resource: a\nversion: 1\n»schema: {}"),
        ("SR004", FILE, "resource: a\nversion: 1\n»schema: { a: { type: string } }"),
        ("SR010", "", "  a: { type: »enum }"),
        ("SR011", "", "  a: { type: string, values: »[a] }"),
        ("SR012", "", "  a: { type: string, ref: »notes.id }"),
        ("SR013", "", "  a: { type: uuid, ref: »notes }"),
        ("SR014", "", "  a: { type: »array }"),
        ("SR015", "", "  a: { type: integer, format: »email }"),
        ("SR016", FILE, "resource: a\nversion: 1\nschema: { »id: { type: uuid, primary: true } }"),
        ("SR020", "", "  a: { type: date }\ntenant_key: »a"),
        ("SR021", "", "tenant_key: »org"),
        (
            "SR030",
            "",
            "endpoints: { get: { auth: public, controller: { before: ['wasm:guest.wasm', »''] } } }",
        ),
        (
            "SR031",
            "",
            "endpoints: { get: { auth: public, controller: { after: »'wasm:guest.wasm#' } } }",
        ),
        ("SR032", "", "endpoints: { create: { auth: public, events: [a, »''] } }"),
        ("SR033", "", "endpoints: { create: { auth: public, jobs: [»''] } }"),
        ("SR035", "", "endpoints: { get: { auth: public, controller: { before: »'wasm:' } } }"),
        (
            "SR036",
            "",
            "endpoints:\n  get:\n    auth: public\n    controller:\n      after:\n        - wasm:guest.wasm\n        - »wasm:é.js",
        ),
        (
            "SR040",
            "",
            "  é: { type: string }\nendpoints: { list: { auth: public, sort: [é, »name] } }",
        ),
        ("SR041", "", "endpoints: { delete: { auth: public, soft_delete: »true } }"),
        (
            "SR050",
            "",
            "  f: { type: file }\nendpoints: { create: { auth: public, method: GET, upload: »{ field: f } } }",
        ),
        (
            "SR051",
            "",
            "  f: { type: string }\nendpoints: { create: { auth: public, upload: { field: »f } } }",
        ),
        ("SR052", "", "endpoints: { create: { auth: public, upload: { field: »f } } }"),
        (
            "SR053",
            "",
            "  f: { type: file }\nendpoints: { create: { auth: public, upload: { field: f, storage: »ftp } } }",
        ),
        (
            "SR054",
            "",
            "  f: { type: file }\nendpoints: { create: { auth: public, input: [], upload: { field: »f } } }",
        ),
        ("SR060", "", "relations: { a: { resource: notes, type: »belongs_to } }"),
        ("SR061", "", "relations: { a: { resource: notes, type: »has_one } }"),
        ("SR062", "", "relations: { a: { resource: notes, type: belongs_to, key: »b } }"),
        ("SR063", "", "endpoints: { get: { auth: public, controller: { after: »[] } } }"),
        ("SR070", "", "indexes: [»{ fields: [] }]"),
        ("SR071", "", "indexes: [{ fields: [id, »b] }]"),
        ("SR072", "", "indexes: [{ fields: [id], order: »up }]"),
        (
            "SR073",
            "",
            "endpoints: { create: { auth: public, subscribers: [{ event: »'', handler: a }] } }",
        ),
        (
            "SR074",
            "",
            "endpoints: { create: { auth: public, subscribers: [{ event: a, handler: »'' }] } }",
        ),
        ("SR075", "", "endpoints: { »act: { auth: public, method: POST, path: /act } }"),
        ("SR076", "", "  a: { type: array, items: »array }"),
        ("SR077", "", "  a: { type: array, items: { type: »enum } }"),
        ("SR078", "", "  a: { type: array, items: { type: date, format: »url } }"),
        ("SR079", "", "  a: { type: array, items: { type: string, ref: »notes.id } }"),
        ("SR080", "", "  a: { type: array, items: { type: uuid, ref: »a.b.c } }"),
        ("TN001", FILE, "resource: a\n»\0"),
        ("TN002", "", "  a: { type: string }\n---\n»{ a: 1 }"),
        ("TN003", "", "  a: { type: string, »type: uuid }"),
        ("TN005", "", "  a: { type: string, »Required: true }"),
        ("TN006", "", "  a: { type: integer, default: »many }"),
        ("TN007", "", "  a: »{ required: true }"),
        ("TN008", "", "  »'a\"b': { type: string }"),
        ("TN009", "", "  »a: { type: string, transient: true, unique: true }"),
        ("TN010", "", "endpoints: { »get: {} }"),
        (
            "TN011",
            "",
            "endpoints: { list: { auth: public }, »create: { auth: public, method: GET } }",
        ),
        ("TN013", "tenter.yaml", "modules: { guest.wasm: { config: { key: »'${NOT_SET}' } } }"),
        ("TN014", ".env", "A=1\n»B 2"),
        ("TN015", "", "  a: { type: uuid, ref: »notes.key }"),
        ("TN015", "", "  a: { type: string, ref: »notes.a }"),
        (
            "TN016",
            "",
            "relations: { a: { resource: notes, type: »many_to_many, key: id, foreign_key: id } }",
        ),
        (
            "TN020",
            "",
            "endpoints: { get: { auth: public, controller: { after: »'wasm:absent.wasm' } } }",
        ),
        (
            "TN021",
            "",
            "endpoints: { get: { auth: public, controller: { after: »'wasm:text.wasm' } } }",
        ),
        (
            "TN022",
            "",
            "endpoints: { get: { auth: public, controller: { after: »'wasm:guest.wasm#no' } } }",
        ),
        (
            "TN023",
            "",
            "endpoints: { get: { auth: public, controller: { after: »'wasm:needy.wasm' } } }",
        ),
        ("TN030", "tenter.yaml", "modules: { guest.wasm: { read: [notes, »nodes] } }"),
        ("TN040", "", "errors: { »NOT_FOUND: { status: 404 } }"),
        (
            "TN050",
            "",
            "  f: { type: file }\nendpoints: { create: { auth: public, upload: »{ field: f, storage: s3 } } }",
        ),
        ("TN060", "tenter.yaml", "jobs: { mail: { handler: »send } }"),
        ("TN070", "seeds/notes.yaml", "- {}\n- »{ id: 7 }"),
        ("TN031", "tenter.yaml", "queries: { a: »'SELECT 1; COMMIT' }"),
    ];

    fn app() -> App {
        let needy = wat::core(r#"(import "env" "system" (func))"#, "");
        App::new()
            .resource(HEAD)
            .file("guest.wasm", wat::versioned(0))
            .file("text.wasm", "text")
            .file("needy.wasm", needy)
            .file("resources/notes.controller.wasm", wat::versioned(0))
    }

    fn check(app: &App, path: &str) -> Vec<Value> {
        let output = app.run(&["check", path, "--json"]);
        let faults: Vec<Value> = serde_json::from_str(&output.stdout).unwrap();
        assert_eq!(output.code, i32::from(!faults.is_empty()));
        faults
    }

    /// The one fault of `app`, whose example must itself pass.
    #[track_caller]
    fn only_fault(app: &App) -> Value {
        let mut faults = check(app, ".");
        assert_eq!(faults.len(), 1, "{faults:#?}");
        let fault = faults.remove(0);
        assert_eq!(
            fault.as_object().unwrap().keys().collect::<Vec<_>>(),
            ["code", "error", "fix", "example", "file", "line", "column"]
        );
        let example = fault["example"].as_str().unwrap();
        if fault["file"].as_str().unwrap().starts_with("seeds/") {
            app.write(FILE, format!("{HEAD}  title: {{ type: string }}"));
            app.write("seeds/notes.yaml", example);
            assert_eq!(check(app, "."), [] as [Value; 0], "the example of a seed");
            return fault;
        }

        let file = if fault["file"] == ".env" { ".env" } else { "tenter.yaml" };
        let name = &format!(
            "example/{}",
            if example.starts_with("resource:") { "notes.yaml" } else { file }
        );
        app.write(name, example);
        assert_eq!(check(app, name), [] as [Value; 0], "the example of {}", fault["code"]);
        fault
    }

    #[test]
    fn every_code_is_reported_at_its_place_with_an_example_that_passes() {
        let mut seen = BTreeSet::new();
        for (code, file, text) in FAULTS {
            let (file, text) = if file.is_empty() {
                (FILE, format!("{HEAD}{text}"))
            } else {
                (*file, text.to_string())
            };
            let before: Vec<_> = text.split('»').next().unwrap().split('\n').collect();
            let fault = only_fault(&app().file(file, text.replace('»', "")));
            let place =
                json!([code, file, before.len(), before.last().unwrap().chars().count() + 1]);
            assert_eq!(
                json!([fault["code"], fault["file"], fault["line"], fault["column"]]),
                place,
                "{fault}"
            );
            seen.insert(code.to_string());
        }
        let bomb: String = (1..40)
            .map(|n| format!("a{n}: &a{n} [{}]\n", vec![format!("*a{}", n - 1); 9].join(", ")))
            .collect();
        for (code, app) in
            [("TN004", app().file(FILE, format!("a0: &a0 x\n{bomb}"))), ("TN012", App::new())]
        {
            assert_eq!(only_fault(&app)["code"], code);
            seen.insert(code.into());
        }
        let table = std::fs::read_to_string(checkout("host/src/schema/code.rs")).unwrap();
        let is_code = |word: &&str| word.len() == 5 && ["SR0", "TN0"].contains(&&word[..3]);
        assert_eq!(
            table.split('"').filter(is_code).map(String::from).collect::<BTreeSet<_>>(),
            seen
        );
    }

    #[test]
    fn an_example_is_of_the_file_and_the_section_at_fault() {
        let sections = "api modules queries errors docs jobs events auth rate_limit trusted_proxies cors storage limits";
        for section in sections.split(' ') {
            let config = format!("unknown_fields: ignore\n{section}:\n  a: [");
            let fault = only_fault(&app().config(config));
            assert_has(fault["example"].as_str().unwrap(), &format!("{section}:"));
        }

        for section in ["endpoints", "relations", "indexes", "errors", "wrap"] {
            let fault = only_fault(&app().file(FILE, format!("{HEAD}{section}:\n  a: [")));
            assert_has(fault["example"].as_str().unwrap(), &format!("\n{section}:"));
        }

        let unknown = only_fault(&app().config("modulez: {}"));
        assert!(unknown["example"].as_str().unwrap().starts_with("modules:"));
    }

    #[test]
    fn every_fault_is_shown_in_one_run_and_serve_says_the_same() {
        let app = app()
            .file(FILE, format!("{HEAD}  a: {{ type: enum }}\n  b: {{ typ: string }}"))
            .config("limit: {}");
        let shown = app.run(&["check"]).stdout;
        assert_has(
            &shown,
            "[SR010] an enum has no `values`\n  --> resources/notes.yaml:5:14\n    5 |   a: { type: enum }\n      |              ^\n  fix: ",
        );
        ["unknown key `typ`; did you mean `type`?", "did you mean `limits`?", "  example:\n"]
            .iter()
            .for_each(|part| assert_has(&shown, part));
        assert_has(&app.refusal(), shown.trim());
    }

    #[test]
    fn warnings_go_to_stderr_and_one_file_needs_no_other() {
        let endpoints = "endpoints: { get: { auth: public, cache: { ttl: 60 }, sort: [id], controller: { after: absent } } }\ndb: default";
        let output = app().file(FILE, format!("{HEAD}{endpoints}")).run(&["check", FILE, "--json"]);
        assert_eq!((output.code, &*output.stdout), (0, "[]\n"));
        ["`cache` does nothing", "`sort` does nothing"]
            .iter()
            .for_each(|part| assert_has(&output.stderr, part));
    }
}
