//! The steps of a request, in order. An early return drops the session, which rolls it back.

use serde_json::{Value, json};

use super::{Reply, Request, Route, list};
use crate::error::{Error, FieldError, Result};
use crate::sandbox::{Context, Guests, Phase, Scope};
use crate::schema::{Action, Row};
use crate::store::{Database, Session};

pub async fn run(database: &Database, route: &Route, request: Request) -> Result<Reply> {
    let (table, action, facts) = (&route.table, route.endpoint.action, request.facts);
    let resource = &table.resource;

    // 1. Validate what the client sent.
    let id = facts
        .path_params
        .iter()
        .find(|(name, _)| name == "id")
        .map(|(_, id)| resource.parse_id(id))
        .transpose()?;
    let paging = list::parse(if action == Action::List { &facts.query } else { &[] })?;
    let mut input = match request.body {
        Some(Value::Object(input)) => input,
        Some(_) => return Err(Error::field("body", "invalid_type", "must be an object")),
        None => Row::new(),
    };
    let mut errors = resource
        .check_fields(&mut input, |name| route.endpoint.input.iter().any(|field| field == name));
    if action == Action::Create && route.before.is_empty() {
        errors.extend(resource.missing(&input));
    }
    Error::unless_empty(errors)?;

    let mut guests = Guests::reserve(&route.modules, "").await?;
    let session = Session::new(database, !matches!(action, Action::List | Action::Get));
    let mut scope = Scope { context: Context::new(facts.clone()), session };
    scope.context.input = input.into();

    // 2. Fetch the row that the path names.
    if let Some(id) = &id {
        scope.context.existing = table.get(&mut scope.session, id).await?.into();
    }

    // 3. Before hooks.
    guests.run(&route.before, &mut scope).await?;

    // 4. Validate the row as it would be stored.
    let mut row =
        scope.context.input.as_object().filter(|_| route.takes_body()).cloned().unwrap_or_default();
    let errors = resource.check_fields(&mut row, |_| true);
    if !errors.is_empty() {
        return Err(Error::internal(format!(
            "a hook wrote a bad value: {}",
            FieldError::summary(&errors)
        )));
    }

    // 5. The statement.
    let (id, session, mut meta) = (id.unwrap_or_default(), &mut scope.session, None);
    scope.context.data = match action {
        Action::Get => scope.context.existing.clone(),
        Action::Delete => table.delete(session, &id).await?.into(),
        Action::Create => {
            Error::unless_empty(resource.missing(&row))?;
            resource.complete(&mut row, facts.now);
            table.insert(session, &row).await?.into()
        }
        Action::Update => {
            resource.touch(&mut row, facts.now);
            table.update(session, &id, &row).await?.into()
        }
        Action::List => {
            let (rows, cursor) = table.page(session, paging.after.as_deref(), paging.limit).await?;
            meta = Some(json!({"cursor": cursor, "has_more": cursor.is_some()}));
            rows.into()
        }
    };

    // 6. After hooks.
    scope.context.phase = Phase::After;
    guests.run(&route.after, &mut scope).await?;

    // 7. Commit, and only then respond.
    scope.session.commit().await?;
    let Context { mut data, response_extras, response_headers: headers, .. } = scope.context;
    if let (Value::Object(data), Value::Object(extras)) = (&mut data, response_extras) {
        data.extend(extras);
    }
    let mut body = json!({"data": data});
    if let Some(meta) = meta {
        body["meta"] = meta;
    }
    Ok(match action {
        Action::Create => Reply { status: 201, body: Some(body), headers },
        Action::Delete => Reply { status: 204, body: None, headers },
        _ => Reply { status: 200, body: Some(body), headers },
    })
}
