//! A disk that really fills. It is mounted, which takes root.

use std::io::Write;

use crate::faults::{app, assert_whole, create};
use crate::support::database::{Cluster, psql};
use crate::support::*;

#[test]
#[ignore = "tests/soak runs this"]
fn a_full_disk_is_a_503_and_the_host_recovers_once_there_is_room() {
    let disk = tempfile::tempdir().unwrap();
    let app = app(App::on(false));
    let run = |program: &str, arguments: &[&str]| {
        let mut command = app.program(program);
        command.args(arguments).arg(disk.path());
        command
    };
    output(run("mount", &["-t", "tmpfs", "-o", "size=96m", "tmpfs"]));
    let cluster = on_postgres().then(|| Cluster::start(disk.path()));
    let file = disk.path().join("data.db");
    let url = cluster
        .as_ref()
        .map_or(format!("sqlite:{}", file.display()), |cluster| cluster.url.clone());
    let server = app.clone().env("DATABASE_URL", &url).serve();
    let mut ballast = std::fs::File::create(disk.path().join("ballast")).unwrap();
    while ballast.write_all(&[0; 1 << 16]).is_ok() {}
    ballast.set_len(ballast.metadata().unwrap().len() - (2 << 20)).unwrap();

    let text = || (0..400).map(|_| format!("{:x}", rand::random::<u128>())).collect::<String>();
    let attempts = in_parallel(8, |writer| {
        (0..60)
            .map(|n| format!("{writer}-{n}"))
            .map(|slug| (create(&server, &slug, &text()).send().status, slug))
            .collect::<Vec<_>>()
    });
    let (succeeded, refused): (Vec<_>, Vec<_>) =
        attempts.concat().into_iter().partition(|(status, _)| *status == 201);
    assert!(!refused.is_empty() && refused.iter().all(|(status, _)| *status == 503), "{refused:?}");
    server.logged(&["status=503", if on_postgres() { "No space left" } else { "disk is full" }]);

    ballast.set_len(0).unwrap();
    in_parallel(8, |n| create(&server, &format!("later-{n}"), &text()).data(201));
    let sql = |sql: &str| {
        let mut sqlite = app.program("sqlite3");
        sqlite.arg(&file).arg(sql);
        output(if on_postgres() { psql(&url, sql) } else { sqlite })
    };
    let succeeded: Vec<_> = succeeded.into_iter().map(|(_, slug)| slug).collect();
    assert_eq!(assert_whole(sql, &succeeded), succeeded.len() + 8);
    println!(
        "a full disk: {} stored, {} refused with 503, then 8 of 8 stored",
        succeeded.len(),
        refused.len()
    );
    drop((server, cluster, ballast));
    run("umount", &["--lazy"]).status().unwrap();
}
