//! The life of a request: the seven steps of docs/requests.md, in order. Nothing is stored unless the
//! last of them is reached. `steps/` has what each step does.

use std::sync::Arc;
use std::time::Duration;

use super::idempotency::{self, Claim};
use super::intake::{Intake, Item};
use super::reply::{Outcome, Reply};
use super::steps::Attempt;
use super::{Request, Route};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Module, Phase};
use crate::schema::{Action, Field, json};
use crate::store::{Database, Intent, Session, Workload};

/// How long a request may take beyond its hooks' own limits, before a copy of it may start.
const CLAIM_MARGIN: Duration = Duration::from_secs(30);

pub async fn run(database: &Database, route: &Route, request: Request) -> Result<Reply> {
    // 1. Validate what the client sent.
    let intake = Intake::check(route, request)?;

    let modules = route.modules(&intake.query.joins());
    let workload = workload(route, &modules);

    let claim = if workload.may_call_out || route.endpoint.action == Action::Custom {
        Claim::Apart(workload.hook_time + CLAIM_MARGIN)
    } else {
        Claim::InTransaction
    };
    let work = async || try_until_settled(database, &intake, &modules, workload, claim).await;
    match &intake.key {
        None => work().await,
        Some(key) => Box::pin(idempotency::once(database, key, claim, work)).await,
    }
}

/// A request that loses a race with another is rolled back, and starts again from step 2. If its
/// before hooks have called another service, they are not run again.
async fn try_until_settled(
    database: &Database,
    intake: &Intake<'_>,
    modules: &[Arc<Module>],
    workload: Workload,
    claim: Claim,
) -> Result<Reply> {
    let mut session = Session::new(database, intake.facts.user.clone(), workload);
    let contention = &intake.route.contention;
    if contention.take_run_alone() {
        session.run_alone();
    }

    let mut checkpoint = None;
    loop {
        let was_alone = session.runs_alone();
        let mut attempt = Attempt::start(intake, modules, session).await?;
        attempt.checkpoint = checkpoint;

        let error = match handle_items(&mut attempt, intake, claim).await {
            Ok(reply) if was_alone => return Ok(reply),
            Ok(reply) => {
                contention.note_success();
                return Ok(reply);
            }
            Err(error) => error,
        };
        checkpoint = attempt.checkpoint.take();
        session = attempt.into_session().retry(&error).ok_or(error)?;
        if session.runs_alone() && !was_alone {
            contention.note_second_loss();
        }
    }
}

/// Steps 2 to 7, for the one item of a request or for one of a bulk request's many.
async fn handle_item(attempt: &mut Attempt<'_>, item: &Item) -> Result<Outcome> {
    // 2. Fetch the row that the request names, and check its tenant and owner.
    let existing = attempt.fetch_target(item).await?;

    // 3. Run the before hooks.
    attempt.run_before_hooks(&existing).await?;

    // 4. Validate the row as it would be stored.
    let operation = attempt.validate(item, existing)?;

    // 5. Run the statement, or the handler.
    let result = attempt.execute(operation).await?;

    // 6. Run the after hooks.
    attempt.run_hooks(Phase::After).await?;

    // 7. Queue jobs and events, and keep what the client may see. The commit is for all items together.
    attempt.queue_jobs(&result).await?;
    attempt.visible_outcome(result).await
}

/// Handles every item in one transaction, and commits it.
async fn handle_items(
    attempt: &mut Attempt<'_>,
    intake: &Intake<'_>,
    claim: Claim,
) -> Result<Reply> {
    if !intake.path.parents.is_empty() {
        Box::pin(attempt.find_parents()).await?;
    }
    if let Some(key) = intake.key.as_ref().filter(|_| claim == Claim::InTransaction) {
        Box::pin(idempotency::hold(attempt.session(), key, None)).await?;
    }

    let outcome = match &intake.items[..] {
        [item] if !intake.route.endpoint.bulk => handle_item(attempt, item).await?,
        items => Box::pin(handle_bulk(attempt, items)).await?,
    };

    let mut reply = Reply::new(intake, outcome, attempt.context())?;
    if let Some(key) = &intake.key {
        Box::pin(idempotency::hold(attempt.session(), key, Some(&reply))).await?;
    }

    // This returns once all that was written is on disk. Only then is there a response.
    reply.commit = attempt.session().commit().await?;
    Ok(reply)
}

async fn handle_bulk(attempt: &mut Attempt<'_>, items: &[Item]) -> Result<Outcome> {
    let mut rows = vec![serde_json::Value::Null; items.len()];
    let mut bytes = 0;
    for index in attempt.order_of(items).await? {
        let item = &items[index];
        let outcome = if attempt.is_taken_by_cascade(item) {
            attempt.handle_taken(item).await
        } else {
            handle_item(attempt, item).await
        };
        let outcome = outcome.map_err(|error| error.in_item(index))?;

        bytes += json::footprint(&outcome.data);
        if bytes > json::MAX_FOOTPRINT {
            return Err(Error::new(Kind::PayloadTooLarge)
                .saying("The records are too large to return together; send fewer"));
        }
        rows[index] = outcome.data;
    }
    Ok(Outcome::of_bulk(rows))
}

/// What the database should expect of a request that may call these modules.
pub(super) fn workload(route: &Route, modules: &[Arc<Module>]) -> Workload {
    let is_handler = route.endpoint.action == Action::Custom;
    let intent = if route.endpoint.writes() && !is_handler {
        Intent::Write
    } else if route.endpoint.writes() || modules.iter().any(|module| module.settings.can_write()) {
        Intent::MayWrite
    } else {
        Intent::Read
    };

    let follows = |field: &Field| field.reference().is_some_and(|named| named.on_delete.is_some());
    let may_take_own_rows = route.endpoint.bulk && route.resource().columns().any(follows);

    Workload {
        intent,
        hook_time: route.hooks().map(|hook| hook.module.settings.timeout).sum(),
        is_bulk: route.endpoint.bulk,
        may_call_out: modules.iter().any(|module| !module.settings.http.is_empty()),
        has_listeners: !route.dispatches.is_empty()
            || !route.cascades.is_empty()
            || may_take_own_rows,
    }
}
