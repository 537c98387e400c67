//! The rows under `seeds/`, which `tenter dev` and `tenter test` put in tables that are empty.

use std::path::Path;
use std::sync::Arc;

use super::files::is_hidden_or_backup;
use super::{Definition, Files};
use crate::error::{Error, Kind, Result};
use crate::schema::text::suggestion;
use crate::schema::{At, Code, Report, Row, User, parse_seed};
use crate::store::{Database, Session, Table, Workload};

/// Parents come first.
pub struct Seeds(Vec<Seed>);

struct Seed {
    file: String,
    table: Arc<Table>,
    rows: Vec<Row>,
}

impl Seeds {
    pub fn read(files: &Files, definition: &Definition, report: &Report) -> Self {
        let entries = std::fs::read_dir(files.root.join("seeds")).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();

        let mut seeds = Vec::new();
        for name in names.iter().filter(|name| !is_hidden_or_backup(name)) {
            let Some((stem, extension)) = name.rsplit_once('.') else { continue };
            if !["json", "yaml", "yml"].contains(&extension.to_lowercase().as_str()) {
                continue;
            }

            let file = format!("seeds/{name}");
            let Some(table) = definition.catalog.tables.get(stem) else {
                let hint = suggestion(stem, definition.catalog.tables.keys().map(String::as_str));
                let at = At::start_of(&file, String::new());
                report.error(Code::InvalidSeed, &at, format!("`{stem}` is not a resource{hint}"));
                continue;
            };
            if let Some(bytes) = Files::new(&files.root).text(Path::new(&file), report) {
                let rows = parse_seed(&file, &bytes, &table.resource, report);
                seeds.push(Seed { file, table: table.clone(), rows });
            }
        }
        Self(parents_first(seeds))
    }

    /// All the rows are stored, or none is.
    pub async fn insert(self, database: &Database) -> Result<()> {
        let everyone = User { role: Some("super_admin".into()), ..User::default() };
        let workload = Workload {
            is_bulk: true,
            hook_time: std::time::Duration::from_secs(600),
            ..Workload::default()
        };
        let mut session = Session::new(database, Some(Arc::new(everyone)), workload);

        let mut waiting = Vec::new();
        for seed in &self.0 {
            if seed.table.is_empty(&mut session).await? {
                tracing::info!(
                    "seeding {} with {} rows",
                    seed.table.resource.name,
                    seed.rows.len()
                );
                waiting.extend((0..seed.rows.len()).map(|index| (seed, index)));
            }
        }

        insert_rows(waiting, &mut session).await?;
        session.commit().await.map(drop)
    }
}

/// Each row is given by its seed and its index there. One that refers to a later row waits for the next round.
async fn insert_rows(mut waiting: Vec<(&Seed, usize)>, session: &mut Session) -> Result<()> {
    let mut round = 0;
    while !waiting.is_empty() {
        round += 1;

        // Going forwards, a round stores only the last row of a chain in which each refers to the next.
        // The first two rounds do go forwards, so that generated ids follow the file where they can.
        let is_backwards = round > 2 && round % 2 == 1;
        if is_backwards {
            waiting.reverse();
        }
        let mut refused = insert_round(&waiting, session).await?;
        if is_backwards {
            refused.reverse();
        }

        if refused.len() == waiting.len() {
            return Err(refused.swap_remove(0).error);
        }
        waiting = refused.into_iter().map(|row| (row.seed, row.index)).collect();
    }
    Ok(())
}

/// A row that refers to one that is not stored yet.
struct Refused<'a> {
    seed: &'a Seed,
    index: usize,
    error: Error,
}

async fn insert_round<'a>(
    rows: &[(&'a Seed, usize)],
    session: &mut Session,
) -> Result<Vec<Refused<'a>>> {
    let mut refused = Vec::new();
    for &(seed, index) in rows {
        let inserted = seed.table.seed(session, seed.rows[index].clone(), chrono::Utc::now()).await;
        let Err(error) = inserted else { continue };

        let described = Error::internal(format!("{}, row {}: {error}", seed.file, index + 1));
        if !lacks_only_parents(&error) {
            return Err(described);
        }
        refused.push(Refused { seed, index, error: described });
    }
    Ok(refused)
}

fn lacks_only_parents(error: &Error) -> bool {
    error.is(Kind::Validation)
        && error.fields().iter().all(|field| field.code == "invalid_reference")
}

/// In a circle, the first by name goes first.
fn parents_first(mut left: Vec<Seed>) -> Vec<Seed> {
    let refers_to = |child: &Seed, parent: &Seed| {
        let mut references = child.table.resource.columns().filter_map(|field| field.reference());
        !Arc::ptr_eq(&child.table, &parent.table)
            && references.any(|named| named.resource == parent.table.resource.name)
    };

    let mut ordered = Vec::new();
    while !left.is_empty() {
        let free = left.iter().position(|seed| !left.iter().any(|other| refers_to(seed, other)));
        ordered.push(left.remove(free.unwrap_or(0)));
    }
    ordered
}
