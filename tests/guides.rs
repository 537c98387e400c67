//! Each guide under `docs/guides`, followed from an empty folder.

mod once {
    use std::net::TcpListener;

    use crate::support::walkthrough::{Reader, follow};

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL, curl and the JavaScript engine"]
    fn a_reader_puts_hooks_on_an_existing_database() {
        follow("docs/guides/existing-database.md");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs curl, openssl, Python and the JavaScript engine"]
    fn a_reader_uses_an_identity_provider() {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();

        // The page stops its stand-in. The time limit does so if a step fails before that.
        let stand_in = format!("timeout 600 python3 -m http.server {port}");
        let reader = Reader::new()
            .replacing("python3 -m http.server 9000", &stand_in)
            .replacing("127.0.0.1:9000", &format!("127.0.0.1:{port}"))
            .follow("docs/guides/identity-provider.md");

        reader.server().logged(&["the token was refused: the claim `aud` is not notes-api"]);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs curl, openssl and the JavaScript engine"]
    fn a_reader_verifies_a_webhook() {
        follow("docs/guides/webhooks.md");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs curl and the JavaScript engine"]
    fn a_reader_runs_a_module_that_a_customer_wrote() {
        follow("docs/guides/customer-modules.md");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs curl, openssl, sqlite3 and the JavaScript engine"]
    fn a_reader_builds_a_release_and_serves_it() {
        follow("docs/guides/deploy.md");
    }
}
