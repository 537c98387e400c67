//! The demo's cases, each run on the committed module and on one just built from its source.

use crate::support::*;

fn on_both_modules(case: impl Fn(&Server)) {
    let shop = || App::copy_of(&checkout("guests/shop"));
    case(&shop().serve());
    case(&shop().file("plugins/shop.wasm", guest("shop")).serve());
}

/// The README's `$ curl` lines, run in one shell, must print the lines shown under them.
#[test]
fn the_readmes_curl_lines_give_the_output_shown() {
    let readme = std::fs::read_to_string(checkout("README.md")).unwrap();
    let transcript: String = readme
        .split("```console\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap())
        .collect();
    let transcript = transcript.replace("\\\n", "");
    let (commands, shown): (Vec<_>, Vec<_>) =
        transcript.lines().partition(|line| line.starts_with("$ "));
    assert!(shown.len() >= 2);
    on_both_modules(|server| {
        let script: String =
            commands.iter().map(|line| format!("{}; echo\n", &line[2..])).collect();
        let output = server
            .app
            .program("bash")
            .args(["-ec", &script.replace("localhost:3000", &server.url)])
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let printed: Vec<_> = printed.lines().filter(|line| !line.is_empty()).collect();
        assert_eq!(printed.len(), shown.len(), "{printed:?}");
        for (printed, shown) in printed.iter().zip(&shown) {
            // An ellipsis stands for the rest of a string that differs each time.
            let mut rest = *printed;
            for piece in shown.split('…') {
                rest = rest
                    .strip_prefix(piece)
                    .unwrap_or_else(|| panic!("{printed}\nis not\n{shown}"));
                rest = &rest[rest.find('"').unwrap_or(0)..];
            }
            assert_eq!(rest, "");
        }
    });
}

#[test]
fn an_address_is_taken_in_any_letter_case() {
    on_both_modules(|server| {
        server.post("/v1/customers", json!({"email": "kim@example.com", "name": "Kim"})).data(201);
        server.post("/v1/customers", json!({"email": "KIM@example.com", "name": "Kim"})).error(409);
    });
}
