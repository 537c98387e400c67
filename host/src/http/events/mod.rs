//! A `watch`, as a stream of server-sent events.

mod large;

use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use actix_web::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use actix_web::{HttpResponse, web};
use bytes::Bytes;
use tokio::time::Instant;
use tracing::{Instrument, Span};

use self::large::LargePieces;
use super::entry::Exchange;
use super::{Host, render};
use crate::app::App;
use crate::error::{Error, Result};
use crate::metrics::METRICS;
use crate::pipeline::{Request, Route, Watcher};
use crate::store::{Next, Subscription};

/// Proxies close a connection that is silent, and a client that has gone shows only when it is written to.
const HEARTBEAT: Duration = Duration::from_secs(15);
/// A client that takes this long over a piece, while more changes come than memory keeps, is let go.
const STALL_LIMIT: Duration = Duration::from_secs(5);
/// Events that are ready together are sent together, up to about this, and a larger piece is sent in slices
/// of this. A connection's buffer starts at 8 KiB, and never gives back what it has grown by.
const PIECE_BYTES: usize = 6 << 10;
/// A stream that is catching up lets its thread's others have a turn after this many changes.
const CHANGES_PER_TURN: usize = 64;

/// The streams that a host has open.
#[derive(Default)]
pub struct Streams {
    open: AtomicUsize,
    is_closing: AtomicBool,
    large_pieces: LargePieces,
}

impl Streams {
    pub fn count(&self) -> usize {
        self.open.load(Ordering::Relaxed)
    }
}

impl Host {
    /// Ends every stream, which would otherwise hold up a stop.
    pub(super) fn close_streams(&self) {
        self.streams.is_closing.store(true, Ordering::Relaxed);
        self.deployment.database.feed.wake_all();
    }
}

/// One of `limits.streams`, given back when it is dropped.
struct Permit {
    host: web::Data<Host>,
}

impl Permit {
    fn acquire(host: &web::Data<Host>, limit: usize) -> Result<Self> {
        let others = host.streams.open.fetch_add(1, Ordering::Relaxed);
        METRICS.streams.inc();

        let permit = Self { host: host.clone() };
        if others >= limit {
            return Err(Error::unavailable("as many streams as `limits.streams` are open"));
        }
        Ok(permit)
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.host.streams.open.fetch_sub(1, Ordering::Relaxed);
        METRICS.streams.dec();
    }
}

struct Stream {
    permit: Permit,
    watcher: Watcher,
    subscription: Subscription,
    /// The version whose rules are known to be the watcher's.
    app: Weak<App>,
    expires: Option<Instant>,
    heartbeat: Instant,
    last_piece: Instant,
    /// What is left of the last piece.
    unsent: Bytes,
    /// Whether the last slice filled the connection's buffer.
    must_flush: bool,
    request_id: String,
}

pub async fn open(
    exchange: &Exchange,
    app: &Arc<App>,
    route: &Arc<Route>,
    request: Request,
) -> Result<HttpResponse> {
    let host = &exchange.host;
    let database = &host.deployment.database;
    let config = &app.definition.config;
    let permit = Permit::acquire(host, config.limits.streams)?;

    let last_id = last_event_id(exchange, &request);
    let (watcher, headers) = Watcher::open(database, route, request).await?;
    let subscription = database.subscribe(&route.resource().name, last_id.as_deref()).await?;

    let now = Instant::now();
    let lifetime =
        watcher.user().and_then(|user| config.tokens.time_left(user, chrono::Utc::now()));
    let stream = Stream {
        permit,
        watcher,
        subscription,
        app: Arc::downgrade(app),
        expires: lifetime.and_then(|left| now.checked_add(left)),
        heartbeat: now,
        last_piece: now,
        unsent: Bytes::new(),
        must_flush: false,
        request_id: exchange.id.clone(),
    };

    let slices = futures_util::stream::unfold(Box::new(stream), async |mut stream| {
        let slice = stream.next_slice().await?;
        Some((Ok::<_, Infallible>(slice), stream))
    });

    let mut response = HttpResponse::Ok();
    render::append_headers(&mut response, &headers);
    response.insert_header((CONTENT_TYPE, "text/event-stream"));
    response.insert_header((CACHE_CONTROL, "no-store"));
    // nginx would hold events back.
    response.insert_header(("x-accel-buffering", "no"));

    if exchange.request.method() == "HEAD" {
        return Ok(response.finish());
    }
    Ok(response.streaming(slices))
}

/// A page cannot give a new `EventSource` a header, so the query may have the id. The header wins, since
/// the browser sends it as it reconnects, which is later.
fn last_event_id(exchange: &Exchange, request: &Request) -> Option<String> {
    let in_header = exchange.request.headers().get("last-event-id");
    let in_header = in_header.map(|id| String::from_utf8_lossy(id.as_bytes()).into_owned());
    let in_query = request.facts.query.iter().find(|(name, _)| name == "last_event_id");

    in_header.or_else(|| in_query.map(|(_, id)| id.clone())).filter(|id| !id.is_empty())
}

impl Stream {
    /// `None` ends the stream. Its client then comes back with the last id that it was sent.
    async fn next_slice(&mut self) -> Option<Bytes> {
        // The server writes its buffer out only when a body has nothing ready.
        if self.must_flush {
            tokio::task::yield_now().await;
        }

        if self.unsent.is_empty() {
            let piece = self.next_piece().await?;
            self.last_piece = Instant::now();

            let host = &self.permit.host;
            let held = host.streams.large_pieces.hold(piece, &host.deployment.app().capacity);
            self.unsent = held.inspect_err(|error| self.log_end(error)).ok()?;
        }

        self.must_flush = self.unsent.len() >= PIECE_BYTES;
        Some(self.unsent.split_to(self.unsent.len().min(PIECE_BYTES)))
    }

    fn log_end(&self, error: &Error) {
        tracing::error!(request_id = self.request_id, cause = %error, "a stream has ended");
    }

    async fn next_piece(&mut self) -> Option<String> {
        if self.last_piece.elapsed() > STALL_LIMIT && self.subscription.is_far_behind() {
            return None;
        }

        let mut piece = String::new();
        let mut taken = 0;
        while piece.len() < PIECE_BYTES {
            if !self.may_go_on() {
                return (!piece.is_empty()).then_some(piece);
            }
            if Instant::now() >= self.heartbeat {
                self.add_heartbeat(&mut piece);
                break;
            }

            match self.add_next(&mut piece).await {
                Ok(true) => taken += 1,
                Ok(false) if piece.is_empty() => {
                    let until = self.expires.map_or(self.heartbeat, |end| end.min(self.heartbeat));
                    tokio::time::timeout_at(until, self.subscription.wait()).await.ok();
                    continue;
                }
                Ok(false) => break,
                Err(error) => {
                    self.log_end(&error);
                    // The change that failed must not be passed over.
                    self.expires = Some(Instant::now());
                    continue;
                }
            }
            if taken % CHANGES_PER_TURN == 0 {
                tokio::task::yield_now().await;
            }
        }
        Some(piece)
    }

    fn may_go_on(&mut self) -> bool {
        let host = &self.permit.host;
        if host.streams.is_closing.load(Ordering::Relaxed)
            || self.expires.is_some_and(|end| Instant::now() >= end)
        {
            return false;
        }
        if host.deployment.serves(&self.app) {
            return true;
        }

        let app = host.deployment.app();
        let old = &self.watcher.route;
        let Some(same) = app.router.watches.iter().find(|new| new.rules == old.rules) else {
            return false;
        };
        self.watcher.route = same.clone();
        self.app = Arc::downgrade(&app);
        true
    }

    /// With an id, so that a client that has been sent no event for long can still resume.
    fn add_heartbeat(&mut self, piece: &mut String) {
        self.heartbeat = Instant::now() + HEARTBEAT;
        piece.push_str(": watching\n");
        piece.extend(self.subscription.id().map(|id| format!("id: {id}\n")));
        piece.push('\n');
    }

    /// Takes one change, and says whether there was one.
    async fn add_next(&mut self, piece: &mut String) -> Result<bool> {
        let change = match self.subscription.next().await? {
            Next::Nothing => return Ok(false),
            Next::Change(change) => change,
            Next::Reset => {
                let id = self.subscription.id().unwrap_or_default();
                piece.push_str(&format!("id: {id}\nevent: reset\ndata: {{}}\n\n"));
                return Ok(true);
            }
        };

        let span = match self.watcher.route.after.is_empty() {
            true => Span::none(),
            false => tracing::error_span!("watch", request_id = %self.request_id),
        };
        let database = &self.permit.host.deployment.database;
        let event = self.watcher.event(database, &change).instrument(span).await?;
        if let Some(event) = event {
            piece.push_str(&format!(
                "id: {}\nevent: {}\ndata: {}\n\n",
                change.id, event.name, event.body
            ));
        }
        Ok(true)
    }
}
