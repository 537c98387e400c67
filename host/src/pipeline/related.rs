//! What a client may see of other resources through relations, be it in an include, a count or a filter:
//! the rows that the related resource's own `get`, or else its `list`, would show them, and that its
//! `list`'s `/filter` lets through. The parents in a path are found in the same way.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::{Value, json};

use super::reply::{Outcome, rows};
use super::{Reader, Route, narrowing};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Context, Facts, Guests, Phase, Scope};
use crate::schema::{Action, Condition, Join, Op, Related, Row, RowAccess, as_text};
use crate::store::{Lock, Session, Shown, Viewer};

/// The caller of a request, as a [`Viewer`] of related rows.
pub struct Client<'a> {
    /// The route that they called.
    pub route: &'a Route,
    pub facts: &'a Facts,
    pub guests: &'a mut Guests,
    pub scope: &'a mut Scope,
    /// By resource, so that a list's before hooks run once.
    pub narrowed: &'a mut HashMap<String, Narrowed>,
}

/// What the before hooks of a related list have left.
#[derive(Clone)]
pub struct Narrowed {
    conditions: Vec<Condition>,
    session: Value,
    response_extras: Value,
}

impl Viewer for Client<'_> {
    fn session(&mut self) -> &mut Session {
        &mut self.scope.session
    }

    async fn reach(&mut self, join: &Arc<Join>) -> Result<Related> {
        let reader = self.reader(join)?;
        let row_access = reader.route.authorize(self.facts.user.as_deref())?;
        let link_access = join.link.as_ref().map(|link| self.owner_access(&link.resource));

        let mut conditions = self.narrowing(reader).await?;
        conditions.extend(row_access.condition());
        Ok(Related {
            join: join.clone(),
            conditions,
            link_conditions: link_access
                .and_then(|access| access.condition())
                .into_iter()
                .collect(),
        })
    }

    fn screens(&self, join: &Join) -> bool {
        self.reader(join).is_ok_and(|Reader { route, .. }| {
            !route.after.is_empty()
                || route.endpoint.action == Action::Get && !route.before.is_empty()
        })
    }

    async fn show(&mut self, join: &Join, stored: Vec<Row>) -> Result<Vec<Shown>> {
        let reader = &self.reader(join)?.route;

        // The related hooks get a context of their own, so that they see what they would in their own route.
        let own = std::mem::take(&mut self.scope.context);
        let shown = match reader.endpoint.action {
            Action::List => self.show_as_list(reader, &join.there, stored).await,
            _ => self.show_each(reader, &join.there, stored).await,
        };
        self.scope.context = own;
        shown
    }
}

impl<'a> Client<'a> {
    /// Narrows each filter that goes through a relation to the related rows that the client sees.
    pub async fn restrict(&mut self, conditions: &mut [Condition]) -> Result<()> {
        for condition in conditions {
            match condition {
                Condition::Field(_) => {}
                Condition::Any(branches) => {
                    for branch in branches {
                        Box::pin(self.restrict(branch)).await?;
                    }
                }
                Condition::Related(related) => Box::pin(self.restrict_related(related)).await?,
            }
        }
        Ok(())
    }

    async fn restrict_related(&mut self, related: &mut Related) -> Result<()> {
        let reach = self.reach(&related.join).await?;
        self.restrict(&mut related.conditions).await?;
        related.conditions.extend(reach.conditions);
        related.link_conditions = reach.link_conditions;

        if self.screens(&related.join) {
            let route = self.route;
            let keys = route.catalog.screened_keys(self, related).await?;
            related.conditions.push(Condition::exact(&related.join.there, Op::In, keys.into()));
        }
        Ok(())
    }

    /// What the one parent that meets `conditions` has in the field that its children refer to.
    pub async fn find_parent(
        &mut self,
        join: &Arc<Join>,
        mut conditions: Vec<Condition>,
    ) -> Result<Value> {
        conditions.extend(self.owner_access(&join.resource).condition());
        if let Ok(reader) = self.reader(join) {
            conditions.extend(self.narrowing(reader).await?);
        }

        let table = self.route.catalog.table(&join.resource)?;
        let row = table.find(&mut self.scope.session, conditions, Lock::None).await?;
        let key = match self.screens(join) {
            true => self.show(join, Vec::from_iter(row)).await?.pop().map(|shown| shown.key),
            false => row.map(|row| row[&join.there].clone()),
        };
        key.ok_or_else(|| {
            Error::new(Kind::NotFound)
                .because(format!("the path's row of {} is not there", join.resource))
        })
    }

    fn reader(&self, join: &Join) -> Result<&'a Reader> {
        let reader = self.route.readers.get(&join.resource).filter(|_| !join.is_secret);
        reader.ok_or_else(|| {
            Error::new(Kind::Forbidden).because("the relation has no `get` or `list`")
        })
    }

    /// A link or a parent needs no endpoint, and no role: the relation or the path has opened it. But
    /// rows that are their owners' own stay so.
    fn owner_access(&self, resource: &str) -> RowAccess {
        match self.route.readers.get(resource) {
            Some(Reader { route, .. }) if route.endpoint.auth.owner => {
                route.authorize(self.facts.user.as_deref()).unwrap_or(RowAccess::Own(None))
            }
            _ => RowAccess::Any,
        }
    }

    /// The `/filter` of the related list. Where there is a `get`, that alone can refuse the caller.
    async fn narrowing(&mut self, reader: &Reader) -> Result<Vec<Condition>> {
        let user = self.facts.user.as_deref();
        let has_get = reader.route.endpoint.action == Action::Get;
        let Some(list) =
            reader.narrower.as_ref().filter(|list| !has_get || list.authorize(user).is_ok())
        else {
            return Ok(Vec::new());
        };
        if let Some(known) = self.narrowed.get(&list.resource().name) {
            return Ok(known.conditions.clone());
        }

        let own =
            std::mem::replace(&mut self.scope.context, context_within(list, None, self.facts));
        let outcome = self.guests.run(&list.before, self.scope).await;
        let Context { filter, session, response_extras, .. } =
            std::mem::replace(&mut self.scope.context, own);

        let conditions = match self.unless_refused(outcome)? {
            Some(()) => narrowing::conditions(list, &filter)?,
            None if has_get => Vec::new(),
            None => vec![Condition::Any(Vec::new())],
        };
        let narrowed = Narrowed { conditions: conditions.clone(), session, response_extras };
        self.narrowed.insert(list.resource().name.clone(), narrowed);
        Ok(conditions)
    }

    /// A refusal can hide rows only while there is nothing of the hook's to undo.
    fn unless_refused(&self, outcome: Result<()>) -> Result<Option<()>> {
        match outcome {
            Err(error) if !error.is_failure() && !self.scope.session.is_open() => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    async fn show_as_list(
        &mut self,
        list: &Route,
        there: &str,
        stored: Vec<Row>,
    ) -> Result<Vec<Shown>> {
        let resource = list.resource();
        let keys: HashMap<_, _> =
            stored.iter().map(|row| (resource.id_of(row), row[there].clone())).collect();
        let mut listed = self.pass(list, stored.into()).await?.unwrap_or_default();

        let shown = rows(&mut listed).map(std::mem::take).filter_map(|row| {
            let by_id = keys.get(&resource.id_of(&row)).filter(|_| resource.key().len() > 0);
            Some(Shown { key: by_id.or(row.get(there))?.clone(), row: row.into() })
        });
        Ok(shown.collect())
    }

    async fn show_each(
        &mut self,
        get: &Route,
        there: &str,
        stored: Vec<Row>,
    ) -> Result<Vec<Shown>> {
        let mut shown = Vec::new();
        for row in stored {
            let key = row[there].clone();
            shown.extend(self.pass(get, row.into()).await?.map(|row| Shown { key, row }));
        }
        Ok(shown)
    }

    /// What the route would answer with for `data`; `None` if a hook refuses it.
    async fn pass(&mut self, route: &Route, mut data: Value) -> Result<Option<Value>> {
        if route.hooks().next().is_none() {
            route.make_presentable(&mut data)?;
            return Ok(Some(data));
        }

        let Self { guests, scope, narrowed, .. } = self;
        scope.context = context_within(route, data.as_object(), self.facts);
        let hooks = async {
            match narrowed.get(&route.resource().name).filter(|_| data.is_array()) {
                Some(before) => {
                    scope.context.session = before.session.clone();
                    scope.context.response_extras = before.response_extras.clone();
                }
                None => guests.run(&route.before, scope).await?,
            }
            scope.context.data = data;
            scope.context.phase = Phase::After;
            guests.run(&route.after, scope).await
        };

        let outcome = hooks.await;
        let shown =
            self.unless_refused(outcome)?.map(|()| Outcome::take(route, &mut self.scope.context));
        Ok(shown.transpose()?.map(|outcome| outcome.data))
    }
}

/// The context of the request that the caller of `outer` would have made to `route`, for `row` if it is a get.
fn context_within(route: &Route, row: Option<&Row>, outer: &Facts) -> Context {
    let endpoint = &route.endpoint;
    let rules = &endpoint.path_rules;
    let by_key = endpoint.key_parameters.iter().zip(route.resource().key().map(|key| &key.name));
    let by_field =
        rules.held.iter().chain(&rules.naming).map(|bound| (&bound.parameter, &bound.field));

    let with_value =
        |(name, field): (&String, &String)| Some((name.clone(), as_text(row?.get(field)?)));
    let path_params: Vec<_> = by_key.chain(by_field).filter_map(with_value).collect();
    let value_of = |wanted: &str| {
        path_params.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.clone())
    };

    let facts = Facts {
        resource: route.resource().name.clone(),
        action: endpoint.name.clone(),
        method: endpoint.method.name(),
        path: endpoint.pattern(|_, name| value_of(name).unwrap_or_default()),
        path_params,
        query: Vec::new(),
        checked_query: endpoint.query.as_ref().map(super::intake::defaults),
        body: None,
        ..outer.clone()
    };

    let mut context = Context::new(Arc::new(facts));
    context.begin(json!({}));
    context.existing = row.cloned().into();
    context
}
