//! A random table with random constraints, under random edits of its resource file.

use rand::prelude::*;

use super::*;

const TABLES: u64 = 6;
const EDITS: usize = 6;

/// A column's type, the field's type that fits it, and its value in the row with the id `n`.
const TYPES: [(&str, &str, &str); 5] = [
    ("text", "string", "'text n'"),
    ("varchar(20)", "string", "'word n'"),
    ("integer", "integer", "n"),
    ("numeric(8,2)", "decimal", "n.25"),
    ("timestamp", "timestamp", "'2021-03-0n 05:06:07'"),
];

/// Makes the table `t`, and gives the field's type for each of its columns `c0` and on.
fn create_table(app: &App, rng: &mut StdRng) -> Vec<&'static str> {
    let types: Vec<_> = (0..rng.random_range(2..6)).map(|_| *TYPES.choose(rng).unwrap()).collect();
    let mut columns = vec!["id integer PRIMARY KEY".to_owned()];
    let mut after = vec!["CREATE TABLE children (parent integer REFERENCES t (id) ON DELETE CASCADE); INSERT INTO children VALUES (1)".to_owned()];

    for (index, (sql, kind, value)) in types.iter().enumerate() {
        let name = format!("c{index}");
        let clauses = [
            "NOT NULL".into(),
            "UNIQUE".into(),
            format!("DEFAULT {}", value.replace('n', "9")),
            format!("CONSTRAINT has_{name} CHECK ({name} IS NOT NULL OR id > 0)"),
            match *kind {
                "string" => either("COLLATE NOCASE", "COLLATE \"C\"").into(),
                "integer" => "REFERENCES t (id)".into(),
                _ => String::new(),
            },
        ];
        let chosen: Vec<String> = clauses.into_iter().filter(|_| rng.random_bool(0.4)).collect();
        columns.push(format!("{name} {sql} {}", chosen.join(" ")));

        let extras = [
            format!("CREATE INDEX by_{name} ON t ({name} DESC) WHERE id > 0"),
            format!("CREATE VIEW of_{name} AS SELECT {name} FROM t"),
            either(
                format!(
                    "CREATE TRIGGER on_{name} AFTER UPDATE OF {name} ON t BEGIN DELETE FROM children; END"
                ),
                format!(
                    "CREATE TRIGGER on_{name} BEFORE UPDATE OF {name} ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()"
                ),
            ),
        ];
        after.extend(extras.into_iter().filter(|_| rng.random_bool(0.4)));
    }
    columns.extend(
        rng.random_bool(0.5).then(|| "twice integer GENERATED ALWAYS AS (id * 2) STORED".into()),
    );
    columns.extend(rng.random_bool(0.5).then(|| "UNIQUE (c0, c1)".into()));

    let names: Vec<_> = (0..types.len()).map(|index| format!("c{index}")).collect();
    let row = |n: &str| {
        format!(
            "({n}, {})",
            types.iter().map(|(.., value)| value.replace('n', n)).collect::<Vec<_>>().join(", ")
        )
    };
    let options = if rng.random_bool(0.3) { either("WITHOUT ROWID", "") } else { "" };
    app.clone().with_sql(&format!(
        "CREATE TABLE t ({}) {options}; INSERT INTO t (id, {}) VALUES {}; {}",
        columns.join(", "),
        names.join(", "),
        ["1", "2", "3"].map(row).join(", "),
        after.join("; ")
    ));
    types.into_iter().map(|(_, kind, _)| kind).collect()
}

/// Some of the table's columns, now and then of a wrong type, and some new ones.
fn random_fields(kinds: &[&str], rng: &mut StdRng) -> String {
    let mut fields = Vec::new();
    for (index, kind) in kinds.iter().enumerate() {
        let kind = if rng.random_bool(0.04) { "boolean" } else { kind };
        let default = if kind == "string" { ", default: x" } else { ", nullable: true" };
        let rule = ["", ", required: true", ", unique: true", ", sensitive: true", default]
            .choose(rng)
            .copied()
            .unwrap();
        match rng.random_range(0..5) {
            0 => {}
            1 => fields.push(format!("r{index}: {{ type: {kind}, renamed_from: c{index} }}")),
            _ => fields.push(format!("c{index}: {{ type: {kind}{rule} }}")),
        }
    }
    let added = [
        "type: string",
        "type: string, default: '5', search: true",
        "type: integer, default: 1, ref: t.id",
        "type: decimal, scale: 2",
        "type: uuid, generated: true, unique: true",
    ];
    for name in ["x", "y"] {
        let rules = added.choose(rng).unwrap();
        fields.extend(rng.random_bool(0.7).then(|| format!("{name}: {{ {rules} }}")));
    }
    fields.join("\n")
}

#[test]
fn nothing_of_an_adopted_table_is_lost_whatever_is_done_to_its_resource() {
    for seed in 0..TABLES {
        let mut rng = StdRng::seed_from_u64(seed);
        let app = App::new();
        let kinds = create_table(&app, &mut rng);
        let names: String = (0..kinds.len()).map(|index| format!(", c{index}")).collect();
        let rows = || {
            app.sql(&format!(
                "SELECT id{names}, (SELECT count(*) FROM children) FROM t ORDER BY id"
            ))
        };
        let original = (app.schema(), rows());

        for _ in 0..EDITS {
            let fields = random_fields(&kinds, &mut rng);
            change(&app, &fields);
            let flags: &[&[&str]] =
                &[&[], &["--dry-run"], &["--allow-destructive"], &["--allow-destructive"]];
            app.run(&[&["migrate"], *flags.choose(&mut rng).unwrap()].concat());
            if let Ok(server) =
                Server::start(&app, app.command(&["serve", "--listen", "127.0.0.1:0"]))
            {
                assert_eq!(server.all("/v1/t?limit=2").len(), 3, "seed {seed}: {fields}");
            }
            assert_eq!(rows(), original.1, "seed {seed}: {fields}");
        }

        // With Tenter's own additions gone, whatever was lost on the way would show.
        change(&app, "");
        migrate_destructively(&app);
        assert_eq!((app.schema(), rows()), original, "seed {seed}");
    }
}
