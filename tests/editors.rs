//! `tenter schema`, and the links to it that `tenter init` writes.

mod once {
    use crate::support::tools::python_tool;
    use crate::support::*;

    /// What a JSON Schema validator says of each file, under the schema that its first line names.
    fn faults(app: &App, files: &[String]) -> String {
        let mut command = python_tool(app, "python");
        command.arg(checkout("tests/tools/validate_yaml.py")).args(files);
        output(command)
    }

    fn linked(app: &App, name: &str, yaml: &str) -> String {
        let is_resource = yaml.lines().any(|line| line.starts_with("resource:"));
        let schema = if is_resource { "resource" } else { "config" };
        app.write(name, format!("# yaml-language-server: $schema=schemas/{schema}.json\n{yaml}"));
        name.into()
    }

    #[test]
    fn init_writes_the_schemas_and_links_each_file_to_its_own() {
        let app = App::on(false);
        app.stdout(&["init", "."]);

        for kind in ["resource", "config"] {
            let written = app.read(&format!("schemas/{kind}.json"));
            assert_eq!(written.trim(), app.stdout(&["schema", kind]).trim());
        }
        assert_has(&app.read("resources/notes.yaml"), "$schema=../schemas/resource.json\n");
        assert_has(&app.read("tenter.yaml"), "$schema=schemas/config.json\n");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python and git"]
    fn the_example_apps_and_the_manual_fit_the_schemas() {
        let app = App::on(false);
        app.stdout(&["init", "."]);
        let mut list = std::process::Command::new("git");
        let patterns = ["guests/*/resources/*.yaml", "guests/*/tenter.yaml", ":(glob)docs/*.md"];
        list.current_dir(checkout("")).arg("ls-files").args(patterns);

        let mut texts = Vec::new();
        for path in output(list).lines() {
            let text = std::fs::read_to_string(checkout(path)).unwrap();
            let blocks =
                text.split("```yaml\n").skip(1).filter_map(|rest| rest.split("```").next());
            texts.extend(blocks.map(String::from));
            texts.extend(path.ends_with(".yaml").then_some(text));
        }
        let files =
            texts.iter().enumerate().map(|(n, text)| linked(&app, &format!("{n}.yaml"), text));

        assert!(texts.len() > 40);
        assert_eq!(faults(&app, &files.collect::<Vec<_>>()), "");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python"]
    fn a_misspelt_key_or_word_does_not_fit() {
        let app = App::on(false);
        app.stdout(&["init", "."]);
        let files = [
            linked(&app, "a.yaml", &things("a: { type: string, requird: true }")),
            linked(&app, "b.yaml", &things("a: { type: text }")),
            linked(&app, "c.yaml", "limits: { in_flight: many }"),
        ];

        assert_eq!(
            faults(&app, &files),
            "a.yaml: $.schema.a\nb.yaml: $.schema.a.type\nc.yaml: $.limits.in_flight"
        );
    }
}
