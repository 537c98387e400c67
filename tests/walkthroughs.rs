//! The README and the tutorial, followed as their reader would.

mod once {
    use crate::support::walkthrough::{Reader, follow};
    use crate::support::*;

    /// The demo's lines, which come next, are run in `shop.rs`.
    #[test]
    #[ignore = "tests/run adds this: it needs curl and the JavaScript engine"]
    fn the_readmes_first_app_gives_the_output_shown() {
        let readme = std::fs::read_to_string(checkout("README.md")).unwrap();
        let (first_screen, _) = readme.split_once("\n## ").unwrap();
        Reader::new().follow_text(first_screen);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs curl, PostgreSQL and the JavaScript engine"]
    fn the_tutorial_gives_the_output_shown() {
        follow("docs/tutorial.md");
    }
}
