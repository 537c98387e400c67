//! Files as people really save them.

mod once {
    use crate::support::*;

    const RESOURCE: &str = "resource: cafés\nversion: 1\nschema:\n  id: { type: uuid, primary: true, generated: true }
  name: { type: enum, values: [crème, thé], default: thé }\n  since: { type: date, default: 2030-02-01 }
endpoints:\n  create: { auth: public, controller: { after: 'wasm:my plugins/é.wasm' } }\n";
    const CONFIG: &str = "modules:\n  my plugins/é.wasm:\n    config: { word: '${WORD}' }\n";
    const ENV: &str = "WORD=\"déjà vu\"\n";

    fn app(resource: &[u8], config: &[u8], env: &[u8]) -> App {
        App::new()
            .file("resources/a b.yaml", resource)
            .file("tenter.yaml", config)
            .file(".env", env)
            .file("my plugins/é.wasm", guest("rust"))
    }

    fn result(app: App) -> Value {
        let row = app
            .serve()
            .post("/v1/caf%C3%A9s", json!({}))
            .after(json!([["copy", "/config/word", "/data/word"]]))
            .data(201);
        json!([row["name"], row["since"], row["word"]])
    }

    #[test]
    fn every_usual_way_of_saving_gives_the_same_app() {
        let ways: [fn(&str) -> Vec<u8>; 7] = [
            |text| text.into(),
            |text| format!("\u{feff}{text}").into(),
            |text| text.replace('\n', "\r\n").into(),
            |text| text.trim_end().replace('\n', "\r").into(),
            |text| {
                format!("\u{feff}{text}")
                    .replace('\n', "\r\n")
                    .encode_utf16()
                    .flat_map(u16::to_le_bytes)
                    .collect()
            },
            |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            |text| format!("# about\n\n{}", text.replace('\n', "  # why\n\n")).into(),
        ];
        let expected = json!(["thé", "2030-02-01", "déjà vu"]);
        for save in ways {
            assert_eq!(result(app(&save(RESOURCE), &save(CONFIG), &save(ENV))), expected);
        }
        let merged = RESOURCE
            .replace("{ type: date,", "{ <<: &day { type: date, default: 1999-01-01 },")
            .replace("endpoints:", "  until: *day\nendpoints:");
        let marked = |text: &str| format!("%YAML 1.2\n---\n{text}...\n").into_bytes();
        let littered = app(&marked(&merged), &marked(CONFIG), ENV.as_bytes());
        [".hidden.yaml", "a b.yaml~", "#a b.yaml#", "a b.yaml.bak"]
            .iter()
            .for_each(|name| littered.write(&format!("resources/{name}"), "{"));
        assert_eq!(result(littered), expected);
    }

    #[test]
    fn what_could_be_misread_is_refused_with_its_cause() {
        let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
        let unmarked: Vec<_> = "resource: a".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (file, content, cause) in [
            (
                "resources/a b.yaml",
                RESOURCE.replace("  name", "\tname").into(),
                "a tab indents this line",
            ),
            (
                "resources/a b.yaml",
                RESOURCE.replace("  id", "\tid").into(),
                "a tab indents this line",
            ),
            ("resources/a b.yaml", latin1(RESOURCE), "legacy code page"),
            (
                "resources/a b.yaml",
                RESOURCE.replace(": cafés", ":\u{a0}cafés").into(),
                "a no-break space",
            ),
            ("tenter.yaml", CONFIG.replace("  ", "\u{a0} ").into(), "a no-break space"),
            ("resources/a b.yaml", unmarked, "UTF-16 without a byte-order mark"),
            (
                "resources/a b.yaml",
                RESOURCE.replace("auth", "Auth").into(),
                "unknown key `Auth`; did you mean `auth`?",
            ),
            (
                "resources/a b.yaml",
                RESOURCE.replace("2030-02-01", "01/02/2030").into(),
                "must be a date as YYYY-MM-DD",
            ),
            (
                "resources/a b.yaml",
                RESOURCE.replace("generated: true", "generated: yes").into(),
                "expected `true` or `false`, found `yes`",
            ),
            ("tenter.yaml", latin1(CONFIG), "tenter.yaml:2:1"),
            (".env", latin1(ENV), "legacy code page"),
            (".env", "WORD=\"open".into(), "leaves a quote open"),
        ] {
            assert_has(
                &app(RESOURCE.as_bytes(), CONFIG.as_bytes(), ENV.as_bytes())
                    .file(file, content)
                    .refusal(),
                cause,
            );
        }
    }
}
