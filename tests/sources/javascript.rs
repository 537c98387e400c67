//! The platform and the packages that JavaScript hooks reach for.

mod once {
    use super::super::*;
    use crate::support::stub::Stub;

    /// What each expression gives, in a hook of a module that starts with `top`.
    fn evaluated(app: App, top: &str, expressions: &[&str]) -> Value {
        let list = expressions.join(",\n");
        let hook = format!(
            "export async function before(ctx) {{ ctx.input.email = JSON.stringify([{list}]); }}"
        );
        app.write("hooks/main.ts", format!("{top}\n{hook}"));
        app.stdout(&["build"]);
        serde_json::from_str(&stored(&app.serve(), "kim")).unwrap()
    }

    #[track_caller]
    fn assert_gives(app: App, top: &str, cases: &[(&str, Value)]) {
        let expressions: Vec<_> = cases.iter().map(|(expression, _)| *expression).collect();
        let values = evaluated(app, top, &expressions);
        for (index, (expression, expected)) in cases.iter().enumerate() {
            assert_eq!(&values[index], expected, "{expression}");
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn the_web_platform_is_there() {
        let cases = [
            (
                "new URL('../b?x=1#h', 'https://Bücher.example:443/a/c').href",
                json!("https://xn--bcher-kva.example/b?x=1#h"),
            ),
            ("String(new URLSearchParams({ q: 'a b&é' }))", json!("q=a+b%26%C3%A9")),
            ("[...new TextEncoder().encode('é')]", json!([195, 169])),
            (
                "new TextDecoder().decode(new Uint8Array([240, 159, 166, 128, 255]))",
                json!("🦀\u{fffd}"),
            ),
            ("atob(btoa('hi'))", json!("hi")),
            ("structuredClone(ctx.input)", json!({"email": "kim"})),
            ("structuredClone(new Map([[1, 2]])).get(1)", json!(2)),
            ("await new Promise((done) => setTimeout(done, 5, 'later'))", json!("later")),
            ("crypto.getRandomValues(new Uint32Array(4)).some((n) => n > 0)", json!(true)),
            ("/^[0-9a-f-]{14}4[0-9a-f-]{21}$/.test(crypto.randomUUID())", json!(true)),
            ("'é'.normalize('NFD').length", json!(2)),
            ("performance.now() >= 0", json!(true)),
        ];
        assert_gives(people_with("hooks/main.ts", ""), "", &cases);
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn fetch_reaches_only_what_is_granted() {
        let granted = Stub::start(|_| ("201 Created".into(), r#"{"n": 7}"#.into()));
        let other = Stub::start(|_| ("200 OK".into(), String::new()));
        let app = people_with("hooks/main.ts", &format!("http: ['{}']", granted.url));

        let allowed = format!(
            "await fetch('{}/a', {{ method: 'POST', body: 'x' }}).then(async (r) => [r.status, await r.json()])",
            granted.url
        );
        let refused = format!("await fetch('{}').catch((error) => error.name)", other.url);
        assert_gives(
            app,
            "",
            &[(&allowed, json!([201, {"n": 7}])), (&refused, json!("TypeError"))],
        );
        assert_eq!(other.count(), 0);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs packages from npm"]
    fn npm_packages_work() {
        let app = people_with("hooks/main.ts", "");
        std::os::unix::fs::symlink(cache("npm-libraries/node_modules"), app.path("node_modules"))
            .unwrap();

        let top = "import { z } from 'zod'; import { addDays, format } from 'date-fns'; import slugify from 'slugify';
                   const person = z.object({ email: z.email(), site: z.url() });";
        let cases = [
            ("person.safeParse({ email: 'a@b.co', site: 'https://b.co' }).success", json!(true)),
            ("person.safeParse({ email: 'a', site: 'b' }).error.issues.length", json!(2)),
            ("format(addDays(new Date(0), 31), 'EEE d MMM yyyy')", json!("Sun 1 Feb 1970")),
            ("slugify('Crème brûlée!', { lower: true, strict: true })", json!("creme-brulee")),
        ];
        assert_gives(app, top, &cases);
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn a_file_in_a_legacy_code_page_is_named() {
        let app = people("main.js", "export * from './words.js'; // crème")
            .file("words.js", b"\nexport function before() { return 'cr\xe8me'; }");
        let said = app.run(&["build"]).stderr;
        assert_has(&said, "words.js:2: warning: this is not UTF-8");
        assert!(!said.contains("main.js"), "{said}");
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn a_module_is_under_three_megabytes() {
        assert!(guest("example-typescript").len() < 3_000_000);
    }
}
