//! The changes to watched resources, from the log to each of a host's watchers.
//!
//! One task reads the log, and keeps the latest changes of each resource in memory. A [`Subscription`]
//! has only a position, and takes the next change when its client is ready for one: from memory or, if it
//! is further behind, from the log. So a watcher that stops reading holds nothing, and slows no one.
//!
//! The log is polled, since LISTEN does not pass through a pooler. This host's own commits are read at once.

mod cursor;
mod log;

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::{Notify, watch};

use self::cursor::Cursor;
use self::log::PAGE_CHANGES;
pub(super) use self::log::Unlogged;
use super::Database;
use crate::error::Result;
use crate::schema::{Row, json};

/// How soon another host's change is seen.
const POLL: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_millis(500);
/// What is kept in memory of each resource's changes.
const KEPT_BYTES: usize = 8 << 20;
/// What a subscription that is behind reads ahead from the log.
const BACKLOG_BYTES: usize = 256 << 10;

pub struct Change {
    position: u64,
    /// The position, as a client is given it.
    pub id: String,
    resource: String,
    /// None for a new row.
    pub before: Option<Row>,
    /// None for a row that is gone.
    pub after: Option<Row>,
}

#[derive(Default)]
pub struct Feed {
    /// Present while the reading task runs.
    state: Mutex<Option<State>>,
    committed: Notify,
}

struct State {
    /// The log has been read up to here.
    head: u64,
    channels: HashMap<String, Channel>,
}

/// The latest changes to one resource.
struct Channel {
    /// It has all those after this position.
    since: u64,
    changes: VecDeque<Arc<Change>>,
    bytes: usize,
    waker: watch::Sender<()>,
}

pub enum Next {
    Change(Arc<Change>),
    /// Changes have been missed, and are no longer in the log.
    Reset,
    Nothing,
}

/// What memory has after a subscription's position.
enum InMemory {
    Change(Arc<Change>),
    NothingUpTo(u64),
    /// The changes up to this position must be read from the log.
    OnlySince(u64),
}

pub struct Subscription {
    database: Database,
    resource: String,
    cursor: Cursor,
    position: u64,
    /// Read from the log, and not yet taken.
    backlog: VecDeque<Arc<Change>>,
    must_reset: bool,
    waker: watch::Receiver<()>,
}

impl Change {
    fn bytes(&self) -> usize {
        self.before.iter().chain(&self.after).map(json::row_footprint).sum()
    }
}

impl Channel {
    fn push(&mut self, change: &Arc<Change>) {
        self.bytes += change.bytes();
        self.changes.push_back(change.clone());

        while self.bytes > KEPT_BYTES
            && let Some(oldest) = self.changes.pop_front()
        {
            self.bytes -= oldest.bytes();
            // After a gap in the log, `since` is already past the changes from before it.
            self.since = self.since.max(oldest.position);
        }
    }
}

impl Feed {
    pub(super) fn note_commit(&self) {
        self.committed.notify_one();
    }

    /// Ends the wait of every subscription, so that its holder can see whether it should go on.
    pub fn wake_all(&self) {
        for channel in self.state.lock().iter().flat_map(|state| state.channels.values()) {
            channel.waker.send_replace(());
        }
    }

    /// The position to read from, unless no one is watching any more. The reading task must then end.
    fn head(&self) -> Option<u64> {
        let mut state = self.state.lock();
        state.as_mut()?.channels.retain(|_, channel| channel.waker.receiver_count() > 0);
        state.take_if(|state| state.channels.is_empty());
        state.as_ref().map(|state| state.head)
    }

    fn publish(&self, changes: &[Arc<Change>]) {
        let mut state = self.state.lock();
        let Some(State { head, channels }) = state.as_mut() else { return };

        for change in changes {
            // The log was pruned before this host had read it.
            if change.position != *head + 1 {
                for channel in channels.values_mut() {
                    channel.since = change.position - 1;
                    channel.waker.send_replace(());
                }
            }
            *head = change.position;
            if let Some(channel) = channels.get_mut(&change.resource) {
                channel.push(change);
            }
        }

        for (name, channel) in channels {
            if changes.iter().any(|change| change.resource == *name) {
                channel.waker.send_replace(());
            }
        }
    }
}

async fn read_log(database: Database, cursor: Cursor) {
    let feed = &database.feed;
    let mut has_committed = false;
    while let Some(head) = feed.head() {
        let read = async {
            match has_committed {
                true => database.number_changes().await?,
                false => database.number_any_changes().await?,
            }
            database.changes_after(head, &cursor).await
        };

        let pause = match read.await {
            Ok(changes) => {
                feed.publish(&changes);
                if changes.len() == PAGE_CHANGES { Duration::ZERO } else { POLL }
            }
            Err(error) => {
                tracing::debug!("cannot read the log of changes: {error}");
                RETRY
            }
        };
        has_committed = tokio::time::timeout(pause, feed.committed.notified()).await.is_ok();
    }
}

impl Database {
    /// The changes to `resource` after the event `last_id` or, with none, from now on.
    pub async fn subscribe(&self, resource: &str, last_id: Option<&str>) -> Result<Subscription> {
        self.number_any_changes().await?;
        let extent = self.extent().await?;
        let resumed = last_id.and_then(|id| extent.cursor.decode(id));
        let resumed = resumed.filter(|position| (extent.pruned..=extent.head).contains(position));

        let mut state = self.feed.state.lock();
        let State { head, channels } = state.get_or_insert_with(|| {
            crate::runtime::handle().spawn(read_log(self.clone(), extent.cursor.clone()));
            State { head: extent.head, channels: HashMap::new() }
        });
        let channel = channels.entry(resource.into()).or_insert_with(|| Channel {
            since: *head,
            changes: VecDeque::new(),
            bytes: 0,
            waker: watch::Sender::new(()),
        });

        Ok(Subscription {
            database: self.clone(),
            resource: resource.into(),
            cursor: extent.cursor,
            position: resumed.unwrap_or(extent.head),
            backlog: VecDeque::new(),
            must_reset: last_id.is_some() && resumed.is_none(),
            waker: channel.waker.subscribe(),
        })
    }
}

impl Subscription {
    /// The id from which a client would go on with the next change.
    pub fn id(&self) -> Option<String> {
        (!self.must_reset).then(|| self.cursor.encode(self.position))
    }

    /// Whether the changes that it has yet to take are no longer in memory.
    pub fn is_far_behind(&self) -> bool {
        self.with_channel(|channel, _| self.position < channel.since).unwrap_or(true)
    }

    fn with_channel<T>(&self, read: impl FnOnce(&Channel, u64) -> T) -> Option<T> {
        let state = self.database.feed.state.lock();
        let state = state.as_ref()?;
        Some(read(state.channels.get(&self.resource)?, state.head))
    }

    /// Waits until there may be another change.
    pub async fn wait(&mut self) {
        self.waker.changed().await.ok();
    }

    pub async fn next(&mut self) -> Result<Next> {
        self.waker.mark_unchanged();
        while self.backlog.is_empty() && !self.must_reset {
            match self.look_in_memory() {
                InMemory::OnlySince(since) => Box::pin(self.catch_up(since)).await?,
                InMemory::Change(change) => return Ok(self.take(change)),
                InMemory::NothingUpTo(head) => {
                    self.position = self.position.max(head);
                    return Ok(Next::Nothing);
                }
            }
        }

        self.must_reset = false;
        Ok(self.backlog.pop_front().map_or(Next::Reset, |change| self.take(change)))
    }

    fn look_in_memory(&self) -> InMemory {
        let found = self.with_channel(|channel, head| {
            if self.position < channel.since {
                return InMemory::OnlySince(channel.since);
            }
            let place = channel.changes.partition_point(|change| change.position <= self.position);
            channel
                .changes
                .get(place)
                .cloned()
                .map_or(InMemory::NothingUpTo(head), InMemory::Change)
        });
        found.unwrap_or(InMemory::NothingUpTo(self.position))
    }

    fn take(&mut self, change: Arc<Change>) -> Next {
        self.position = change.position;
        // An entry with no row marks a time when the resource's changes were not logged.
        match (&change.before, &change.after) {
            (None, None) => Next::Reset,
            _ => Next::Change(change),
        }
    }

    /// Reads from the log towards `since`, where memory takes over.
    async fn catch_up(&mut self, since: u64) -> Result<()> {
        let changes = self
            .database
            .backlog_after(self.position, &self.resource, BACKLOG_BYTES, &self.cursor)
            .await?;
        let extent = self.database.extent().await?;

        if self.position < extent.pruned {
            self.position = extent.head;
            self.must_reset = true;
        } else if changes.is_empty() {
            self.position = since;
        } else {
            // Each subscription that is behind has a backlog of its own, and rows outgrow their text.
            let mut bytes = 0;
            let fits = |change: &Arc<Change>| {
                let has_room = bytes < BACKLOG_BYTES;
                bytes += change.bytes();
                has_room
            };
            self.backlog = changes.into_iter().take_while(fits).collect();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A change that takes more than half of what a channel keeps.
    fn large_change(position: u64) -> Arc<Change> {
        let row = Row::from_iter([("text".into(), "x".repeat(KEPT_BYTES * 2 / 3).into())]);
        let resource = "notes".into();
        Arc::new(Change { position, id: String::new(), resource, before: None, after: Some(row) })
    }

    #[test]
    fn a_channel_never_claims_to_have_the_changes_that_were_pruned_unread() {
        let waker = watch::Sender::new(());
        let channel = Channel { since: 0, changes: VecDeque::new(), bytes: 0, waker };
        let channels = HashMap::from([("notes".into(), channel)]);
        let feed = Feed { state: Mutex::new(Some(State { head: 0, channels })), ..Feed::default() };

        feed.publish(&[large_change(1), large_change(10)]);

        let state = feed.state.lock().take().unwrap();
        assert_eq!(state.channels["notes"].since, 9);
    }
}
