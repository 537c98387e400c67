//! Seeded mutation of good input, for each parser that Tenter has of its own. None may panic, and no
//! query may cause a 500. `TENTER_FUZZ_SCALE` multiplies the rounds; `tests/soak` sets it.

mod files;
mod guests;
mod requests;

use rand::prelude::*;
use tempfile::TempDir;

use crate::schema::{self, Report};

const PIECES: &str = "[ ] { } \" ' , : # * & ! | > - . / \\ $ ${ % %00 ~0 ~ = é 🦀 ß \u{feff} \u{301} null true 0 -1 1e999 0.5 9223372036854775808 \
                      18446744073709551615 wasm: .wasm ][ /* -- $1 <<: *a &a ?";

/// Variants of `seeds`, each after a few random edits.
fn variants(seeds: &[&str], rounds: usize) -> impl Iterator<Item = Vec<u8>> {
    let seeds: Vec<_> = seeds.iter().map(|seed| seed.as_bytes().to_vec()).collect();
    let pieces: Vec<_> =
        PIECES.split(' ').chain([" ", "\n", "\t", "\0", "\n  "]).map(str::as_bytes).collect();
    let mut rng = StdRng::seed_from_u64(1);
    let scale = std::env::var("TENTER_FUZZ_SCALE").map_or(1, |scale| scale.parse().unwrap());

    (0..rounds * scale).map(move |_| {
        let mut bytes = seeds.choose(&mut rng).unwrap().clone();
        for _ in 0..rng.random_range(1..4) {
            let start = rng.random_range(0..=bytes.len());
            let end = bytes.len().min(start + [0, 1, 3, 12].choose(&mut rng).unwrap());
            let other = seeds.choose(&mut rng).unwrap();
            let from = rng.random_range(0..other.len());
            let new = match rng.random_range(0..8) {
                0 => vec![rng.random()],
                1 => Vec::new(),
                2 | 3 => other[from..other.len().min(from + rng.random_range(1..40))].to_vec(),
                _ => pieces.choose(&mut rng).unwrap().to_vec(),
            };
            bytes.splice(start..end, new);
        }
        bytes
    })
}

/// Says which input it was, should a test panic while this lives.
struct Witness<'a>(&'a [u8]);

impl Drop for Witness<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the input was {:?}", String::from_utf8_lossy(self.0));
        }
    }
}

const THINGS: &str = "resource: things
version: 1
schema:
  id: { type: integer, primary: true, generated: true }
  s: { type: string, search: true, default: a, max: 9, ignore_case: true }
  t: { type: timestamp }
  f: { type: number }
  e: { type: enum, values: [a, b] }
  a: { type: array, items: { type: integer, min: 0 } }
endpoints:
  list: { auth: &a public, filters: [id, s, t, f, e, a, me.s, me.me.f], sort: [s, t, f] }
  create: { auth: *a }
relations: { me: { resource: things, type: has_many, foreign_key: id } }
indexes: [{ fields: [s], order: desc }]
";

fn things() -> schema::Resource {
    schema::parse_resource("things.yaml", THINGS.as_bytes(), &Report::default()).unwrap()
}

/// An app whose one file is `resources/a.yaml`, which has [`THINGS`].
fn app_of_things() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("resources")).unwrap();
    std::fs::write(folder.path().join("resources/a.yaml"), THINGS).unwrap();
    folder
}
