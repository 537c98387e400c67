//! What a client may see of other resources through relations, be it in an include, a count or a filter:
//! the rows that the related resource's own `get`, or else its `list`, would show them.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::{Value, json};

use super::Route;
use super::reply::{Outcome, rows};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Context, Facts, Guests, Phase, Scope};
use crate::schema::{Action, Condition, Join, Link, Op, Related, Row, RowAccess, as_text};
use crate::store::{Session, Shown, Viewer};

pub struct Client<'a> {
    /// The route that they called.
    pub route: &'a Route,
    pub facts: &'a Facts,
    pub guests: &'a mut Guests,
    pub scope: &'a mut Scope,
}

impl Viewer for Client<'_> {
    fn session(&mut self) -> &mut Session {
        &mut self.scope.session
    }

    async fn reach(&mut self, join: &Arc<Join>) -> Result<Related> {
        let row_access = self.reader(join)?.authorize(self.facts.user.as_deref())?;
        let link_access = join.link.as_ref().map(|link| self.link_access(link));

        Ok(Related {
            join: join.clone(),
            conditions: row_access.condition().into_iter().collect(),
            link_conditions: link_access
                .and_then(|access| access.condition())
                .into_iter()
                .collect(),
        })
    }

    fn screens(&self, join: &Join) -> bool {
        self.reader(join).is_ok_and(|reader| reader.hooks().next().is_some())
    }

    async fn show(&mut self, join: &Join, stored: Vec<Row>) -> Result<Vec<Shown>> {
        let reader = self.reader(join)?;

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

    fn reader(&self, join: &Join) -> Result<&'a Route> {
        let reader = self.route.readers.get(&join.resource).filter(|_| !join.is_secret);
        reader.map(|reader| &**reader).ok_or_else(|| {
            Error::new(Kind::Forbidden).because("the relation has no `get` or `list`")
        })
    }

    /// A link needs no endpoint, and no role: declaring the relation has opened it. But links that are
    /// their owners' own stay so.
    fn link_access(&self, link: &Link) -> RowAccess {
        match self.route.readers.get(&link.resource) {
            Some(reader) if reader.endpoint.auth.owner => {
                reader.authorize(self.facts.user.as_deref()).unwrap_or(RowAccess::Own(None))
            }
            _ => RowAccess::Any,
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
        let mut listed = self.pass(list, None, stored.into()).await?.unwrap_or_default();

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
            let id = get.resource().id_of(&row);
            let key = row[there].clone();
            shown.extend(self.pass(get, Some(id), row.into()).await?.map(|row| Shown { key, row }));
        }
        Ok(shown)
    }

    /// What the route would answer with for `data`; `None` if a hook refuses it.
    async fn pass(
        &mut self,
        route: &Route,
        id: Option<Value>,
        mut data: Value,
    ) -> Result<Option<Value>> {
        if route.hooks().next().is_none() {
            route.resource().remove_hidden_fields(&mut data);
            return Ok(Some(data));
        }

        let Self { guests, scope, .. } = self;
        scope.context = Context::new(Arc::new(facts_within(route, id.as_ref(), self.facts)));
        scope.context.begin(json!({}));
        if id.is_some() {
            scope.context.existing = data.clone();
        }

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
}

/// The request that the caller of `outer` would have made to `route`.
fn facts_within(route: &Route, id: Option<&Value>, outer: &Facts) -> Facts {
    let endpoint = &route.endpoint;
    let parts = id.into_iter().flat_map(|id| route.resource().id_parts(id)).map(as_text);
    let path_params: Vec<_> = endpoint.key_parameters.iter().cloned().zip(parts).collect();
    let value_of = |wanted: &str| {
        path_params.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.clone())
    };

    Facts {
        resource: route.resource().name.clone(),
        action: endpoint.name.clone(),
        method: endpoint.method.name(),
        path: endpoint.pattern(|_, name| value_of(name).unwrap_or_default()),
        path_params,
        query: Vec::new(),
        ..outer.clone()
    }
}
