//! The life of a request: the seven steps of docs/requests.md, in order. Nothing is stored unless the
//! last of them is reached. `steps.rs` has what each step does.

use std::sync::Arc;

use super::intake::{Intake, Item};
use super::reply::{Outcome, Reply};
use super::steps::Attempt;
use super::{Request, Route};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Module, Phase};
use crate::schema::json;
use crate::store::{Database, Intent, Session, Workload};

pub async fn run(database: &Database, route: &Route, request: Request) -> Result<Reply> {
    // 1. Validate what the client sent.
    let intake = Intake::check(route, request)?;

    let modules = route.modules(&intake.query.includes);
    let mut session = Session::new(database, intake.facts.user.clone(), workload(route, &modules));

    // A request that loses a race with another is rolled back, and starts again from step 2.
    loop {
        let mut attempt = Attempt::start(&intake, &modules, session).await?;
        match handle_items(&mut attempt, &intake).await {
            Ok(reply) => return Ok(reply),
            Err(error) => session = attempt.into_session().retry(&error).ok_or(error)?,
        }
    }
}

/// Steps 2 to 7, for the one item of a request or for one of a bulk request's many.
async fn handle_item(attempt: &mut Attempt<'_>, item: &Item) -> Result<Outcome> {
    // 2. Fetch the row that the request names, and check its tenant and owner.
    let existing = attempt.fetch_target(item).await?;

    // 3. Run the before hooks.
    attempt.run_hooks(Phase::Before).await?;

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
async fn handle_items(attempt: &mut Attempt<'_>, intake: &Intake<'_>) -> Result<Reply> {
    let outcome = match &intake.items[..] {
        [item] if !intake.route.endpoint.bulk => handle_item(attempt, item).await?,
        items => Box::pin(handle_bulk(attempt, items)).await?,
    };

    let commit = attempt.commit().await?;
    Ok(Reply::new(intake, outcome, attempt.context(), commit))
}

async fn handle_bulk(attempt: &mut Attempt<'_>, items: &[Item]) -> Result<Outcome> {
    let mut rows = Vec::with_capacity(items.len());
    let mut bytes = 0;
    for (index, item) in items.iter().enumerate() {
        let outcome = handle_item(attempt, item).await.map_err(|error| error.in_item(index))?;

        bytes += json::footprint(&outcome.data);
        if bytes > json::MAX_FOOTPRINT {
            return Err(Error::new(Kind::PayloadTooLarge)
                .saying("The records are too large to return together; send fewer"));
        }
        rows.push(outcome.data);
    }
    Ok(Outcome::of_bulk(rows))
}

/// What the database should expect of a request that may call these modules.
fn workload(route: &Route, modules: &[Arc<Module>]) -> Workload {
    let intent = if route.endpoint.writes() {
        Intent::Write
    } else if modules.iter().any(|module| module.settings.can_write()) {
        Intent::MayWrite
    } else {
        Intent::Read
    };

    Workload {
        intent,
        hook_time: route.hooks().map(|hook| hook.module.settings.timeout).sum(),
        is_bulk: route.endpoint.bulk,
        may_call_out: modules.iter().any(|module| !module.settings.http.is_empty()),
        has_listeners: !route.dispatches.is_empty(),
    }
}
