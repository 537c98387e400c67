//! The steps of a request, in order. Nothing is kept unless the last of them is reached.

use std::sync::Arc;

use serde_json::{Value, json};

use super::Route;
use super::intake::{Intake, Item};
use super::reply::{Outcome, Reply, rows};
use super::{Request, include};
use crate::error::{Error, FieldError, Kind, Result};
use crate::sandbox::{Context, Guests, Module, Phase, Scope};
use crate::schema::{Action, Dispatch, Row, User, json};
use crate::store::{Database, Deletion, Intent, Lock, NewJob, Session};

pub async fn run(database: &Database, route: &Route, request: Request) -> Result<Reply> {
    // 1. Validate what the client sent.
    let intake = Intake::check(route, request)?;
    let modules = route.modules(&intake.query.includes);
    let may_write = modules.iter().any(|module| module.settings.can_write());
    let intent = if route.endpoint.writes() {
        Intent::Write
    } else if may_write {
        Intent::MayWrite
    } else {
        Intent::Read
    };
    let mut session = Session::new(database, intake.facts.user.clone(), intent);
    loop {
        let mut scope = Scope {
            context: Context::new(intake.facts.clone()),
            session,
            catalog: Some(route.catalog.clone()),
        };
        match attempt(&intake, &modules, &mut scope).await {
            Ok(outcomes) => return Ok(Reply::new(&intake, outcomes, scope)),
            // The old session rolls back as it goes.
            Err(error) => session = scope.session.again(&error).ok_or(error)?,
        }
    }
}

async fn attempt(
    intake: &Intake<'_>,
    modules: &[Arc<Module>],
    scope: &mut Scope,
) -> Result<Vec<Outcome>> {
    let (route, mut outcomes) = (intake.route, Vec::with_capacity(intake.items.len()));
    let isolation_key = User::isolation_key(intake.facts.user.as_deref());
    let mut guests = Guests::reserve(modules, &isolation_key).await?;
    scope.session.allowance = route.hooks().map(|hook| hook.module.settings.timeout).sum();
    scope.session.is_bulk = route.endpoint.bulk;
    let mut bytes = 0;
    for (index, item) in intake.items.iter().enumerate() {
        let outcome = live(intake, item, &mut guests, scope).await;
        let outcome = outcome
            .map_err(|error| if route.endpoint.bulk { error.in_item(index) } else { error })?;
        bytes += if route.endpoint.bulk { json::footprint(&outcome.data) } else { 0 };
        if bytes > json::MAX_FOOTPRINT {
            return Err(Error::new(Kind::PayloadTooLarge)
                .saying("The records are too large to return together; send fewer"));
        }
        outcomes.push(outcome);
    }
    // Only once this returns is there a response.
    scope.session.commit().await?;
    Ok(outcomes)
}

/// Steps 2 to 7, for the request or for one item of a bulk one.
async fn live(
    intake: &Intake<'_>,
    item: &Item,
    guests: &mut Guests,
    scope: &mut Scope,
) -> Result<Outcome> {
    let (route, now) = (intake.route, intake.facts.now);
    let (endpoint, table) = (&route.endpoint, &route.table);
    scope.context.begin(item.input.clone());

    // 2. Fetch the row that the request names, locked if this is a write, and check its owner.
    let mut existing = Row::new();
    if let Some(id) = &item.id {
        let lock = if endpoint.writes() { Lock::ForUpdate } else { Lock::None };
        existing = table.get(&mut scope.session, id, lock).await?;
        intake.row_access.check(&existing)?;
        if item.input.as_object().is_some_and(|input| {
            endpoint.input.is_some() && route.resource().moves_tenant(&existing, input)
        }) {
            return Err(Error::forbidden("A record cannot move to another tenant"));
        }
        if !route.before.is_empty() || !route.after.is_empty() || endpoint.action == Action::Custom
        {
            scope.context.existing = existing.clone().into();
        }
    }

    // 3. Before hooks.
    guests.run(&route.before, scope).await?;

    // 4 and 5. Validate the row as it would be stored, and run the statement.
    let mut meta = None;
    scope.context.data = match endpoint.action {
        Action::Get => existing.into(),
        Action::Create => table
            .create(&mut scope.session, written(route, item, &existing, &scope.context)?, now)
            .await?
            .into(),
        Action::Update => table
            .update(&mut scope.session, &existing, written(route, item, &existing, &scope.context)?)
            .await?
            .into(),
        Action::Delete => table
            .delete(
                &mut scope.session,
                &existing,
                if endpoint.soft_delete { Deletion::Soft } else { Deletion::Hard },
            )
            .await?
            .into(),
        Action::List => {
            let selection = &intake.query.selection;
            let page = table.select(&mut scope.session, selection).await?;
            meta = Some(match intake.query.by_offset {
                true => {
                    json!({"offset": selection.offset, "limit": selection.limit, "total": table.count(&mut scope.session, selection).await?})
                }
                false => json!({"cursor": page.next, "has_more": page.next.is_some()}),
            });
            page.rows.into()
        }
        Action::Custom => {
            scope.context.phase = Phase::Handler;
            guests.run(route.handler.as_slice(), scope).await?;
            scope.context.data.take()
        }
    };

    let wanted = !route.dispatches.is_empty() || endpoint.download.is_some();
    let stored = [&scope.context.data, &scope.context.existing]
        .into_iter()
        .find(|row| wanted && !row.is_null())
        .cloned()
        .unwrap_or_default();

    // 6. After hooks, on whole rows.
    scope.context.phase = Phase::After;
    guests.run(&route.after, scope).await?;

    // 7. Queue jobs and events with the row as it is stored, and keep what the client may see.
    for Dispatch { job, event, withheld } in &route.dispatches {
        let mut payload = stored.clone();
        rows(&mut payload).for_each(|row| row.retain(|name, _| !withheld.contains(name)));
        scope
            .session
            .enqueue(NewJob { job, payload: &payload, origin: intake.facts.origin(event.clone()) })
            .await?;
    }
    let mut outcome = Outcome::take(route, &mut scope.context, meta)?;
    // A hook may withhold a file, but not point at another.
    if endpoint.download.as_ref().is_some_and(|file| {
        !stored[&file.field].is_string() || outcome.data[&file.field] != stored[&file.field]
    }) {
        return Err(Error::new(Kind::NotFound).saying("The record has no such file"));
    }
    for relation in &intake.query.includes {
        Box::pin(include::attach(relation, &mut outcome.data, intake, guests, scope)).await?;
    }
    Ok(outcome)
}

/// The input as the before hooks left it. The client's part has passed, so a bad value is a hook's.
fn written(route: &Route, item: &Item, existing: &Row, context: &Context) -> Result<Row> {
    let (resource, empty) = (route.resource(), Row::new());
    let (sent, mut row) = (
        item.input.as_object().unwrap_or(&empty),
        context.input.as_object().cloned().unwrap_or_default(),
    );
    if !route.before.is_empty() {
        // No one but the host may set a file, but a hook may leave one as it found it.
        let is_kept = |name: &String, value: &Value| {
            resource.uploads().any(|upload| upload.field == *name)
                && [sent, existing].iter().any(|row| row.get(name) == Some(value))
        };
        let files: Row;
        (files, row) = row.into_iter().partition(|(name, value)| is_kept(name, value));
        let errors = resource.check_change(&mut row, existing);
        row.extend(files);
        if !errors.is_empty() {
            return Err(Error::internal(format!(
                "a hook wrote a bad value: {}",
                FieldError::summary(&errors)
            )));
        }
        if resource.moves_tenant(sent, &row) || resource.moves_tenant(existing, &row) {
            return Err(Error::internal("a hook tried to move a row to another tenant"));
        }
    }
    if route.endpoint.action == Action::Create {
        // A hook that replaces the whole input does not thereby disown the row.
        for name in resource.tenant_key.as_deref().into_iter().chain(["created_by"]) {
            sent.get(name).inspect(|&value| _ = row.entry(name).or_insert_with(|| value.clone()));
        }
        // A transient field has done its work once it was sent, even if a hook then removed it.
        Error::unless_empty(resource.missing(|field| {
            row.contains_key(&field.name) || field.transient && sent.contains_key(&field.name)
        }))?;
    }
    Ok(row)
}
