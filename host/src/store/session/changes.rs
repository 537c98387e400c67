//! What a transaction changed. All that follows from a write, such as events and the removal of files,
//! is read from this one list.

use std::sync::Arc;

use super::Session;
use super::transaction::OnError;
use crate::error::Result;
use crate::schema::{Kind, Resource, Row, Storage};

#[derive(Default)]
pub struct Commit {
    /// The rows that were created, updated or deleted, in order. A declared query's are not among them.
    pub changes: Vec<RowChange>,
    /// Whether there was a transaction at all.
    pub has_written: bool,
    pub(super) has_queued_jobs: bool,
    pub(super) has_logged_changes: bool,
}

pub struct RowChange {
    pub resource: Arc<Resource>,
    /// None for a new row.
    pub before: Option<Row>,
    /// None for a row that is gone.
    pub after: Option<Row>,
}

/// A field that takes uploads, and how a change left it.
pub struct FileChange<'a> {
    pub storage: Storage,
    pub removed: Option<&'a str>,
    pub added: Option<&'a str>,
}

impl RowChange {
    fn whole(resource: &Arc<Resource>, before: Option<&Row>, after: Option<&Row>) -> Self {
        Self { resource: resource.clone(), before: before.cloned(), after: after.cloned() }
    }

    /// A change that no event will show needs only what names the row and its files.
    fn keys_and_files(resource: &Arc<Resource>, before: Option<&Row>, after: Option<&Row>) -> Self {
        let kept = |row: &Row| {
            let fields =
                resource.columns().filter(|field| field.primary || field.kind() == Kind::File);
            fields
                .filter_map(|field| Some((field.name.clone(), row.get(&field.name)?.clone())))
                .collect()
        };
        Self { resource: resource.clone(), before: before.map(kept), after: after.map(kept) }
    }

    /// The row as it is now or, if it is gone, as it was.
    pub fn row(&self) -> Option<&Row> {
        self.after.as_ref().or(self.before.as_ref())
    }

    pub fn is_of(&self, resource: &Resource, id: &serde_json::Value) -> bool {
        self.resource.name == resource.name
            && self.row().is_some_and(|row| resource.id_of(row) == *id)
    }

    /// Whether the row is gone, or was softly deleted by this change.
    pub fn is_deletion(&self) -> bool {
        let is_live = |row: &Option<Row>| {
            let is_marked = |row: &Row| row.get("deleted_at").is_some_and(|time| !time.is_null());
            row.as_ref().is_some_and(|row| !(self.resource.soft_delete && is_marked(row)))
        };
        self.after.is_none() || is_live(&self.before) && !is_live(&self.after)
    }

    pub fn files(&self) -> Vec<FileChange<'_>> {
        let mut uploads: Vec<_> =
            self.resource.uploads().map(|upload| (&upload.field, upload.storage)).collect();
        uploads.sort();
        uploads.dedup();

        let change = |(field, storage): (&String, Storage)| {
            let [removed, added] =
                [&self.before, &self.after].map(|row| row.as_ref()?.get(field)?.as_str());
            (removed != added).then_some(FileChange { storage, removed, added })
        };
        uploads.into_iter().filter_map(change).collect()
    }
}

impl Commit {
    /// The files that have lost their rows, and can now be removed from their storage.
    pub fn dropped_files(&self) -> Vec<(Storage, String)> {
        let files = self.changes.iter().flat_map(RowChange::files);
        files.filter_map(|file| Some((file.storage, file.removed?.to_owned()))).collect()
    }
}

impl Session {
    /// What a guest writes emits no event, and it may write a great deal.
    pub(in crate::store) fn keeps_whole_rows(&self) -> bool {
        self.workload.has_listeners && self.on_error == OnError::Abort
    }

    /// Notes that a row of `resource` went from `before` to `after`. Every write of a row ends here.
    pub(in crate::store) async fn record(
        &mut self,
        resource: &Arc<Resource>,
        before: Option<&Row>,
        after: Option<&Row>,
    ) -> Result<()> {
        let is_heard = self.keeps_whole_rows();
        let change = if is_heard { RowChange::whole } else { RowChange::keys_and_files };
        self.pending.changes.push(change(resource, before, after));

        if resource.uploads().next().is_some() {
            Box::pin(self.track_files()).await?;
        }
        if resource.is_watched {
            self.unlogged.add(resource, before, after);
        }
        if self.unlogged.is_full() {
            self.log_changes().await?;
        }
        Ok(())
    }

    /// A change that is stored must be logged, so no guest may catch a failure of this.
    pub(super) async fn log_changes(&mut self) -> Result<()> {
        if self.unlogged.is_empty() {
            return Ok(());
        }

        let dialect = self.database()?.dialect();
        let statement = std::mem::take(&mut self.unlogged).into_statement(dialect);
        Box::pin(self.execute(statement, OnError::Abort)).await?;
        self.pending.has_logged_changes = true;
        Ok(())
    }

    pub(in crate::store) fn record_queued_job(&mut self) {
        self.pending.has_queued_jobs = true;
    }
}
