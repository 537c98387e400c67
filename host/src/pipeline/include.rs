//! `include=relation`: one query, whose rows then pass the related resource's own rules and hooks.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::{Value, json};

use super::intake::Intake;
use super::reply::{Outcome, rows};
use super::{Include, Route};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Context, Facts, Guests, Phase, Scope};
use crate::schema::{Action, Filter, Op, Row, Selection, as_text, json};

/// A `has_many` has no pages. Past this it is refused, since a cut list would look whole.
const MAX_ROWS: usize = 10_000;

pub async fn attach(
    include: &Include,
    data: &mut Value,
    intake: &Intake<'_>,
    guests: &mut Guests,
    scope: &mut Scope,
) -> Result<()> {
    let route = include.through.as_deref().ok_or_else(|| {
        Error::new(Kind::Forbidden).because("the relation has no `get` or `list`")
    })?;
    let row_access = route.authorize(intake.facts.user.as_deref())?;
    let identity = |value: &Value| route.table.identity(&include.there.name, value);
    let key = |row: &Row| identity(row.get(&include.here.name)?);
    let wanted = Filter {
        field: include.there.name.clone(),
        op: Op::In,
        value: rows(data).filter_map(|row| key(row)).collect(),
    };
    let selection = Selection {
        filters: row_access.filter().into_iter().chain([wanted]).collect(),
        limit: MAX_ROWS,
        ..Selection::default()
    };
    let page = route.table.select(&mut scope.session, &selection).await?;
    if page.next.is_some() {
        return Err(Error::bad_request(format!(
            "`{}` has more than {MAX_ROWS} records to include; list them instead",
            include.name
        )));
    }

    // The related hooks get a context of their own, so that they see what they would in their own route.
    let own = std::mem::take(&mut scope.context);
    let shown = show(include, route, page.rows, &intake.facts, guests, scope).await;
    scope.context = own;
    let mut related: HashMap<Value, Vec<Value>> = HashMap::new();
    for (key, row) in shown? {
        related.entry(identity(&key).unwrap_or_default()).or_default().push(row);
    }

    // Many rows may share one large parent, and each gets a copy.
    let mut bytes = 0;
    for row in rows(data) {
        let found =
            key(row).and_then(|key| related.get(&key)).map(Vec::as_slice).unwrap_or_default();
        bytes += found.iter().map(json::footprint).sum::<usize>();
        if bytes > json::MAX_FOOTPRINT {
            return Err(Error::bad_request(format!(
                "`{}` is too large to include in a page this long",
                include.name
            )));
        }
        row.insert(
            include.name.clone(),
            if include.many { found.into() } else { found.first().cloned().into() },
        );
    }
    Ok(())
}

/// Each row that the route's hooks let through, as they leave it, with its key in the relation.
async fn show(
    include: &Include,
    route: &Route,
    found: Vec<Row>,
    outer: &Facts,
    guests: &mut Guests,
    scope: &mut Scope,
) -> Result<Vec<(Value, Value)>> {
    let resource = route.resource();
    let there = &include.there.name;
    let mut shown = Vec::new();
    if route.endpoint.action == Action::List {
        let keys: HashMap<_, _> =
            found.iter().map(|row| (resource.id_of(row), row[there].clone())).collect();
        let mut listed =
            pass(route, None, found.into(), outer, guests, scope).await?.unwrap_or_default();
        for row in rows(&mut listed).map(std::mem::take) {
            let by_id = keys.get(&resource.id_of(&row)).filter(|_| resource.key().len() > 0);
            let key = by_id.or(row.get(there)).cloned();
            shown.extend(key.map(|key| (key, row.into())));
        }
        return Ok(shown);
    }
    for row in found {
        let id = resource.id_of(&row);
        let key = row[there].clone();
        shown.extend(
            pass(route, Some(id), row.into(), outer, guests, scope).await?.map(|row| (key, row)),
        );
    }
    Ok(shown)
}

/// What the route would answer with for `data`; `None` if a hook refuses it.
async fn pass(
    route: &Route,
    id: Option<Value>,
    mut data: Value,
    outer: &Facts,
    guests: &mut Guests,
    scope: &mut Scope,
) -> Result<Option<Value>> {
    if route.hooks().next().is_none() {
        route.resource().remove_hidden_fields(&mut data);
        return Ok(Some(data));
    }

    let endpoint = &route.endpoint;
    let existing = if id.is_some() { data.clone() } else { Value::Null };
    let parts = id.iter().flat_map(|id| route.resource().id_parts(id)).map(as_text);
    let path_params: Vec<_> = endpoint.key_parameters.iter().cloned().zip(parts).collect();
    let value_of = |wanted: &str| {
        path_params.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.clone())
    };
    scope.context = Context::new(Arc::new(Facts {
        resource: route.resource().name.clone(),
        action: endpoint.name.clone(),
        method: endpoint.method.name(),
        path: endpoint.pattern(|_, name| value_of(name).unwrap_or_default()),
        path_params,
        query: Vec::new(),
        ..outer.clone()
    }));
    scope.context.begin(json!({}));
    scope.context.existing = existing;
    let hooks = async {
        guests.run(&route.before, scope).await?;
        scope.context.data = data;
        scope.context.phase = Phase::After;
        guests.run(&route.after, scope).await
    };
    match hooks.await {
        Ok(()) => Ok(Some(Outcome::take(route, &mut scope.context, None)?.data)),
        // A refusal can hide one row only while there is nothing of the hook's to undo.
        Err(error) if !error.is_failure() && !scope.session.is_open() => Ok(None),
        Err(error) => Err(error),
    }
}
