//! The commands and files that the manual shows.

mod once {
    use crate::support::*;

    /// Each block of this kind, with the name of its page.
    fn blocks(kind: &str) -> Vec<(String, String)> {
        let pages = std::fs::read_dir(checkout("docs"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .chain([checkout("README.md")]);
        let of_page = |page: std::path::PathBuf| {
            let text = std::fs::read_to_string(&page).unwrap();
            let opening = format!("```{kind}\n");
            let found = text
                .split(&opening)
                .skip(1)
                .map(|rest| (page.display().to_string(), rest.split("```").next().unwrap().into()));
            found.collect::<Vec<_>>()
        };
        pages
            .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
            .flat_map(of_page)
            .collect()
    }

    #[test]
    fn every_yaml_block_passes_check() {
        let app = App::new();
        let blocks = blocks("yaml");
        assert!(blocks.len() > 6);
        for (page, yaml) in blocks {
            let file = if yaml.starts_with("resource:") { "a.yaml" } else { "tenter.yaml" };
            app.write(file, yaml);
            let checked = app.run(&["check", file]);
            assert_eq!(checked.code, 0, "{page}: {}", checked.stdout);
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs sqlite3"]
    fn every_shell_block_runs_in_a_new_app() {
        let app = App::on(false);
        app.stdout(&["init", "."]);
        let server = app.serve();
        let folder = std::path::Path::new(&binary()).parent().unwrap().display().to_string();
        let shell = |script: &str| {
            let mut command = app.program("bash");
            command
                .args(["-ec", &script.replace("localhost:3000", &server.url)])
                .env("PATH", format!("{folder}:{}", setting("PATH")));
            output(command)
        };
        assert_has(
            &shell(app.read("README.md").lines().find(|line| line.contains("curl")).unwrap()),
            "buy-more-tea",
        );
        let printed: String = blocks("sh").iter().map(|(_, script)| shell(script)).collect();
        assert_has(&printed, "buy-tea");
        assert_eq!(shell("sqlite3 backup.db 'SELECT slug FROM notes'"), "buy-more-tea");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs git"]
    fn every_link_within_the_manual_leads_somewhere() {
        let mut list = std::process::Command::new("git");
        list.current_dir(checkout("")).args(["ls-files", "*.md"]);
        for page in output(list).lines().map(checkout) {
            let text = std::fs::read_to_string(&page).unwrap();
            let prose: String =
                text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
            for link in prose
                .split("](")
                .skip(1)
                .map(|rest| rest.split(')').next().unwrap())
                .filter(|link| !link.contains("://"))
            {
                let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
                let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
                let has_heading = |text: String| {
                    text.lines().any(|line| {
                        line.starts_with('#')
                            && line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-")
                                == anchor
                    })
                };
                assert!(
                    target.exists()
                        && (anchor.is_empty()
                            || has_heading(std::fs::read_to_string(&target).unwrap())),
                    "{}: {link}",
                    page.display()
                );
            }
        }
    }
}
