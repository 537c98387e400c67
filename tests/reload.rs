//! Hot loading, and the cache of compiled code.

use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::support::wat::versioned;
use crate::support::*;

/// A server on version 0, and the path of a note.
fn serve(args: &[&str]) -> (Server, String) {
    let server = App::notes().file("guest.wasm", versioned(0)).serve_with(args);
    let note = server.post("/v1/notes", json!({"title": "t"})).data(201);
    (server, at("notes", &note))
}

#[track_caller]
fn version(server: &Server, path: &str) -> Value {
    let note = server.get(path).data(200);
    assert_eq!(note["before"], note["after"], "one request ran on two versions");
    note["after"].clone()
}

/// Long enough for a watcher that would wrongly act to have done so.
fn pause() {
    std::thread::sleep(Duration::from_millis(700));
}

#[test]
fn a_hundred_swaps_under_load_fail_no_request_and_mix_no_versions() {
    let ((server, path), done) = (serve(&[]), AtomicBool::new(false));
    in_parallel(4, |thread| match thread {
        0 => {
            let swap = |n| {
                server.reload(|app| app.write("guest.wasm", versioned(n)))
                    && server.get(&path).send().body["data"]["after"] == n
            };
            let swapped = (1..=100).all(swap);
            done.store(true, Ordering::Relaxed);
            assert!(swapped);
        }
        _ => {
            for _ in (0..100_000).take_while(|_| !done.load(Ordering::Relaxed)) {
                let note = server.post("/v1/notes", json!({"title": "t"})).data(201);
                assert!(note["before"].is_u64() && note["before"] == note["after"]);
                std::thread::sleep(Duration::from_millis(2));
            }
        }
    });
}

#[test]
fn new_routes_and_settings_load_and_removed_routes_go() {
    let (server, _) = serve(&[]);
    assert!(server.reload(|app| app.write("resources/things.yml", things(""))));
    server.post("/v1/things", json!({})).data(201);
    assert!(server.reload(|app| app.write("tenter.yaml", "limits: { body_bytes: 10 }")));
    server.post("/v1/notes", json!({"title": "too long"})).error(413);
    assert!(server.reload(|app| fs::remove_file(app.path("resources/things.yml")).unwrap()));
    server.get("/v1/things").error(404);
}

#[test]
fn a_broken_file_leaves_the_last_good_version_serving_and_says_why() {
    let (server, path) = serve(&[]);
    for (file, broken, good, reason) in [
        ("guest.wasm", versioned(1)[..90].to_vec(), versioned(0), "cut short"),
        ("guest.wasm", Vec::new(), versioned(0), "does not start as WebAssembly does"),
        (
            "resources/notes.yaml",
            NOTES.replace("schema", "shema").into(),
            NOTES.into(),
            "unknown key `shema`",
        ),
        ("tenter.yaml", "modules: [".into(), Vec::new(), "invalid YAML"),
    ] {
        assert!(!server.reload(|app| app.write(file, broken)));
        server.logged(&[reason]);
        assert_eq!(
            (version(&server, &path), server.metric("tenter_last_reload_failed")),
            (json!(0), 1.0)
        );
        assert!(!server.get("/ready").send().text().contains(file));
        assert!(server.reload(|app| app.write(file, good)));
    }
    assert_eq!(server.metric("tenter_reloads_total{result=\"failed\"}"), 4.0);
}

#[test]
fn a_file_is_not_read_until_its_writer_closes_it() {
    let (server, path) = serve(&[]);
    // The first part of this is a valid resource, with no hooks.
    let (head, _) = NOTES.split_once("  list:").unwrap();
    let hookless = format!("{head}  get:\n    auth: public\n");
    let hooks = "    controller: { before: 'wasm:guest.wasm', after: 'wasm:guest.wasm' }\n";
    let module = versioned(1);
    for (name, (first, rest), before) in [
        ("resources/notes.yaml", (hookless.as_bytes(), hooks.as_bytes()), 0),
        ("guest.wasm", module.split_at(60), 0),
    ] {
        let reloads = server.metric("tenter_reloads_total");
        let mut file = fs::File::create(server.app.path(name)).unwrap();
        for part in [first, rest] {
            file.write_all(part).unwrap();
            server.signal("HUP");
            pause();
            assert_eq!(
                (version(&server, &path), server.metric("tenter_reloads_total")),
                (json!(before), reloads)
            );
        }
        assert!(server.reload(|_| drop(file)));
    }
    assert_eq!(version(&server, &path), 1);
}

#[test]
fn a_change_that_no_event_reports_is_not_read_at_once() {
    let app = App::notes().file("guest.wasm", versioned(0));
    app.write("tenter.yaml", "limits: { body_bytes: 10 }");
    // Events name the folder that a file was opened through, and this one is not watched.
    fs::create_dir(app.path("aside")).unwrap();
    fs::hard_link(app.path("tenter.yaml"), app.path("aside/link")).unwrap();
    let server = app.serve();
    let create = || server.post("/v1/notes", json!({"title": "too long"}));
    let mut file = fs::File::create(app.path("aside/link")).unwrap();
    pause();
    create().error(413);
    assert!(server.reload(|_| file.write_all(b"limits: { body_bytes: 100 }").unwrap()));
    create().data(201);
}

#[test]
fn the_watcher_hears_every_rename() {
    let (server, path) = serve(&[]);
    for n in 1..=5 {
        server.app.write("next", versioned(n));
        assert!(server.reload(|app| fs::rename(app.path("next"), app.path("guest.wasm")).unwrap()));
        assert_eq!(version(&server, &path), n);
    }
}

#[test]
fn the_watcher_follows_a_linked_folder_as_it_is_swapped() {
    let app = App::new();
    let publish = |n: usize| {
        app.write(&format!("..{n}/guest.wasm"), versioned(n));
        app.write(&format!("..{n}/resources/notes.yaml"), NOTES);
        symlink(format!("..{n}"), app.path("..next")).unwrap();
        fs::rename(app.path("..next"), app.path("..data")).unwrap();
        fs::remove_dir_all(app.path(&format!("..{}", n - 1))).ok();
    };
    publish(1);
    ["guest.wasm", "resources"]
        .iter()
        .for_each(|name| symlink(format!("..data/{name}"), app.path(name)).unwrap());
    let server = app.serve();
    let path = at("notes", &server.post("/v1/notes", json!({"title": "t"})).data(201));
    for n in 2..=5 {
        assert!(server.reload(|_| publish(n)));
        assert_eq!(version(&server, &path), n);
    }
}

#[test]
fn without_the_watcher_only_sighup_reloads() {
    let (server, path) = serve(&["--no-watch"]);
    server.app.write("guest.wasm", versioned(1));
    pause();
    assert_eq!(version(&server, &path), 0);
    assert!(server.reload(|_| server.signal("HUP")));
    assert_eq!(version(&server, &path), 1);
}

#[test]
fn only_what_changed_is_compiled_and_a_bad_cache_costs_only_time() {
    let app = App::notes().file("guest.wasm", versioned(7)).env("TENTER_CACHE_DIR", "");
    let compiles = || {
        let server = app.serve();
        assert!(server.reload(|app| app.write("resources/notes.yaml", NOTES)));
        assert_eq!(server.post("/v1/notes", json!({"title": "t"})).data(201)["after"], 7);
        server.logged(&["answered"]);
        (server.log().matches("compiling").count(), server.log())
    };
    assert_eq!([compiles().0, compiles().0], [1, 0]);
    let cached = fs::read_dir(app.path(".tenter/cache")).unwrap().next().unwrap().unwrap().path();
    let mut code = fs::read(&cached).unwrap();
    code[4200] ^= 1;
    for damaged in [code, Vec::new()] {
        fs::write(&cached, damaged).unwrap();
        assert_has(&compiles().1, "corrupt");
        assert_eq!(compiles().0, 0);
    }
    // A file in the folder's place stops root too, as permissions would not.
    fs::remove_dir_all(app.path(".tenter/cache")).unwrap();
    app.write(".tenter/cache", "");
    assert_has(&compiles().1, "cannot cache compiled code");
}

#[test]
fn memory_and_descriptors_level_off_over_100_000_calls_and_200_reloads() {
    let chain = format!("after: [{}]", ["'wasm:guest.wasm'"; 99].join(", "));
    let app = App::notes().resource(NOTES.replace("after: \"wasm:./guest.wasm\"", &chain));
    let server = app.file("guest.wasm", versioned(0)).serve();
    let rounds = |versions: std::ops::Range<usize>| {
        for n in versions {
            assert!(server.reload(|app| app.write("guest.wasm", versioned(n))));
            (0..5).for_each(|_| drop(server.get("/v1/notes").data(200)));
        }
        server.usage()
    };
    let early = rounds(1000..1050);
    let late = rounds(1050..1200);
    assert_eq!(server.metric("tenter_hook_calls_total"), 100_000.0);
    println!("kB and descriptors after 50 reloads: {early:?}; after 200: {late:?}");
    assert!(late.0 < early.0 + (16 << 10) && late.1 <= early.1 + 8, "{early:?} grew to {late:?}");
}

#[test]
#[ignore = "tests/run adds this: it needs the released guests built"]
fn once_a_released_sdks_module_is_compiled_its_other_programs_are_not() {
    for language in ["typescript", "python"] {
        let server = crate::conformance::notes(language).serve();
        let other = guest(&format!("released-{language}"));
        assert!(server.reload(|app| app.write("guest.wasm", other)));

        server.post("/v1/notes", json!({"title": "t"})).data(201);
        assert!(!server.log().contains("compiling"), "{language}");
    }
}
