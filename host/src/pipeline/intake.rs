//! Step 1: all that can be checked of a request without the database or a hook.

use std::sync::Arc;

use serde_json::Value;

use super::path::Path;
use super::query::{self, Query};
use super::{Content, Preconditions, Request, Route};
use crate::error::{Error, FieldError, Kind, Result};
use crate::sandbox::Facts;
use crate::schema::{self, Action, Row, RowAccess, Rules, Tenancy, check_object, form};
use crate::store::RequestKey;

pub struct Intake<'a> {
    pub route: &'a Route,
    pub facts: Arc<Facts>,
    pub row_access: RowAccess,
    pub path: Path<'a>,
    pub query: Query,
    pub preconditions: Preconditions,
    pub key: Option<RequestKey>,
    /// The fields that the host has set from an upload.
    file: Row,
    /// One, unless the request is a bulk one.
    pub items: Vec<Item>,
}

#[derive(Default)]
pub struct Item {
    pub id: Option<Value>,
    pub input: Value,
}

/// How deeply JSON in a declared parameter may nest.
const MAX_QUERY_DEPTH: usize = schema::Limits::DEFAULT_BODY_DEPTH;

/// The declared parameters with their types, and any others as text.
fn check_query(rules: &Rules, pairs: &[(String, String)]) -> Result<Value> {
    let mut declared = Row::new();
    let mut others = Row::new();
    for (name, text) in pairs {
        let entry = form::Entry::new(name, text, None);
        let Some(field) = rules.member(entry.name) else {
            others.insert(name.clone(), text.as_str().into());
            continue;
        };

        let entry = form::Entry { name: &field.name, ..entry };
        if let Err(refusal) = form::add(&mut declared, Some(field), entry, MAX_QUERY_DEPTH) {
            let message = match refusal {
                form::Refusal::Repeated => format!("the query has {} twice", field.name),
                form::Refusal::InvalidJson(error) => {
                    format!("invalid JSON in {}: {error}", field.name)
                }
            };
            return Err(Error::unreadable("query", "parameter", message));
        }
    }

    let mut errors = Vec::new();
    check_object(rules.fields.as_deref().unwrap_or_default(), "", &mut declared, &mut errors);
    Error::unless_empty(errors).map_err(|error| error.in_place("query"))?;
    Ok(declared.into_iter().chain(others).collect())
}

/// What a declared query is when no parameter is given.
pub fn defaults(rules: &Rules) -> Value {
    let fields = rules.fields.iter().flatten();
    fields.filter_map(|field| Some((&field.name, field.default.clone()?))).collect()
}

impl<'a> Intake<'a> {
    pub fn check(route: &'a Route, request: Request) -> Result<Self> {
        let Request { mut facts, body, file, preconditions, key } = request;
        let row_access = route.authorize(facts.user.as_deref())?;
        let path = Path::read(route, &facts.path_params)?;

        let mut query = query::parse(route, &facts.query)?;
        query.selection.conditions.extend(row_access.condition());
        if let Some(rules) = &route.endpoint.query {
            facts.checked_query = Some(check_query(rules, &facts.query)?);
        }

        let facts = Arc::new(facts);
        let mut intake = Self {
            route,
            facts,
            row_access,
            path,
            query,
            preconditions,
            key,
            file,
            items: Vec::new(),
        };
        intake.items =
            if route.endpoint.bulk { intake.bulk(body)? } else { vec![intake.single(body)?] };
        Ok(intake)
    }

    fn single(&self, body: Content) -> Result<Item> {
        let input = match body {
            Content::Unread => Value::Null,
            Content::Nothing => self.input(Row::new().into())?,
            Content::Read(body) => self.input(body)?,
        };
        Ok(Item { id: self.path.id.clone(), input })
    }

    fn bulk(&self, body: Content) -> Result<Vec<Item>> {
        let Content::Read(Value::Array(bodies)) = body else {
            return Err(Error::field("body", "invalid_type", "must be an array"));
        };
        let limit = self.route.limits.bulk_items;
        if bodies.len() > limit {
            return Err(Error::new(Kind::PayloadTooLarge)
                .saying(format!("The body has more than the limit of {limit} items")));
        }

        let mut items = Vec::new();
        let mut errors = Vec::new();
        for (index, body) in bodies.into_iter().enumerate() {
            let item = match self.route.endpoint.action {
                Action::Delete => self.listed_id(&body),
                _ => self.input(body).map(|input| Item { id: None, input }),
            };
            match item.map_err(|error| error.in_item(index)) {
                Ok(item) => items.push(item),
                Err(error) if !error.is(Kind::Validation) => return Err(error),
                Err(error) => {
                    // Past the limit, each bad item is still named once.
                    let room = schema::MAX_ERRORS.saturating_sub(errors.len()).max(1);
                    errors.extend(error.fields().iter().take(room).cloned());
                }
            }
        }
        Error::unless_empty(errors).map(|()| items)
    }

    fn listed_id(&self, body: &Value) -> Result<Item> {
        let resource = self.route.resource();
        let id = resource.id_from_json(body).ok_or_else(|| match resource.single_key() {
            Some(key) => Error::field(
                &key.name,
                "invalid_format",
                format!("must be a valid {}", key.kind().name()),
            ),
            None => {
                let message = format!(
                    "must be an array of a valid {}",
                    resource.key_parameters().join(" and ")
                );
                Error::field("id", "invalid_format", message)
            }
        })?;
        Ok(Item { id: Some(id), input: Row::new().into() })
    }

    fn input(&self, body: Value) -> Result<Value> {
        let endpoint = &self.route.endpoint;
        let resource = self.route.resource();
        let user = self.facts.user.as_deref();
        let mut input = match body {
            Value::Object(input) if let Some(rules) = &endpoint.body => {
                return self.declared_input(rules, input);
            }
            body if endpoint.input.is_none() && endpoint.body.is_none() => return Ok(body),
            Value::Object(input) => input,
            _ => return Err(Error::field("body", "invalid_type", "must be an object")),
        };

        // A body may always name the tenant. Whether it is the right one is checked below.
        let accepted =
            |name: &str| endpoint.takes_field(name) || resource.tenant_key.as_deref() == Some(name);
        if self.route.limits.ignore_unknown_fields {
            input.retain(|name, _| accepted(name));
        }
        let mut errors: Vec<FieldError> = resource.check_fields(&mut input, accepted);
        self.add_upload(&mut input, &mut errors);

        if !errors.iter().any(|error| resource.tenant_key.as_ref() == Some(&error.field)) {
            resource.check_tenant(&input, &Tenancy::of(user))?;
        }
        if endpoint.action == Action::Create {
            resource.check_tenant(&self.path.held, &Tenancy::of(user))?;
            resource.claim(&mut input, user)?;
            // A before hook may yet supply what is missing.
            if self.route.before.is_empty() {
                errors.extend(resource.missing(|field| {
                    input.contains_key(&field.name) || endpoint.path_rules.gives(&field.name)
                }));
            }
        }
        Error::unless_empty(errors)?;

        if endpoint.action == Action::Create {
            self.row_access.check(&input)?;
        }
        Ok(input.into())
    }

    fn declared_input(&self, rules: &Rules, input: Row) -> Result<Value> {
        let mut input = Value::Object(input);
        if self.route.limits.ignore_unknown_fields {
            rules.prune(&mut input);
        }

        let mut errors = Vec::new();
        rules.check("", &mut input, &mut errors);
        // Any of its members may be a password.
        for rule in errors.iter_mut().filter_map(|error| error.broken_rule.as_mut()) {
            rule.input = None;
        }
        Error::unless_empty(errors).map(|()| input)
    }

    /// Sets the uploaded file's key, and the fields that describe it, over any that the client sent.
    fn add_upload(&self, input: &mut Row, errors: &mut Vec<FieldError>) {
        for (name, value) in &self.file {
            let mut value = value.clone();
            if let Some(field) = self.route.resource().fields.get(name)
                && field.kind() != schema::Kind::File
            {
                field.check(&mut value, errors);
            }
            input.insert(name.clone(), value);
        }
    }
}
