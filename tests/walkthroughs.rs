//! The README and the tutorial, followed as their reader would.

mod once {
    use crate::support::walkthrough::follow;

    #[test]
    #[ignore = "tests/run adds this: it needs curl, PostgreSQL and the JavaScript engine"]
    fn the_tutorial_gives_the_output_shown() {
        follow("docs/tutorial.md");
    }
}
