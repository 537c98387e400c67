//! From a method and a path to a route.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use percent_encoding::percent_decode_str;

use crate::error::{Detail, Error, Kind, Result};
use crate::pipeline::Route;
use crate::schema::{Code, Method, Report};

/// matchit names a route's parameters by letters, and panics when those run out.
const MAX_PARAMETERS: usize = 25;

/// One tree for each method, so that `POST /orders/bulk` does not hide `GET /orders/:id`.
#[derive(Default)]
pub struct Router {
    trees: BTreeMap<Method, matchit::Router<Arc<Route>>>,
    /// The first segment of each route.
    roots: HashSet<String>,
    pub watches: Vec<Arc<Route>>,
}

pub type Parameters = Vec<(String, String)>;

impl Router {
    pub fn add(&mut self, route: Route, report: &Report) {
        let route = Arc::new(route);
        let endpoint = &route.endpoint;
        self.roots.insert(root(&endpoint.path).into());
        self.watches.extend(endpoint.watches.then(|| route.clone()));

        // Parameters go by position here, since matchit wants one name for each place in its tree.
        let pattern = escape(&endpoint.pattern(|position, _| format!("{{p{position}}}")));
        let inserted = if endpoint.parameters().count() > MAX_PARAMETERS {
            Err(format!("it has more than {MAX_PARAMETERS} parameters"))
        } else {
            let tree = self.trees.entry(endpoint.method).or_default();
            tree.insert(pattern, route.clone()).map_err(|error| error.to_string())
        };

        if let Err(error) = inserted
            && !report.has_errors()
        {
            report.error(
                Code::InvalidRoute,
                &endpoint.at,
                format!("the path `{}` cannot be routed: {error}", endpoint.path),
            );
        }
    }

    /// Whether some route starts with the same word as `path`.
    pub fn has_root_of(&self, path: &str) -> bool {
        self.roots.contains(root(path))
    }

    pub fn find(&self, method: &str, path: &str) -> Result<(&Arc<Route>, Parameters)> {
        let path = path.strip_suffix('/').filter(|rest| !rest.is_empty()).unwrap_or(path);
        let method = if method == "HEAD" { "GET" } else { method };
        let tree = self.trees.iter().find(|(known, _)| known.name() == method);
        let Some(found) = tree.and_then(|(_, tree)| tree.at(path).ok()) else {
            return Err(self.no_route(path));
        };

        let decode = |(name, (_, value)): (&str, (&str, &str))| {
            let value = percent_decode_str(value)
                .decode_utf8()
                .map_err(|_| Error::unreadable("path", "utf-8", "the path is not valid UTF-8"))?;
            Ok((name.into(), value.into()))
        };
        let parameters = found.value.endpoint.parameters().zip(found.params.iter()).map(decode);
        Ok((found.value, parameters.collect::<Result<_>>()?))
    }

    /// A 405 if other methods have the path, and otherwise a 404.
    fn no_route(&self, path: &str) -> Error {
        let allowed: Vec<_> = self
            .trees
            .iter()
            .filter(|(_, tree)| tree.at(path).is_ok())
            .map(|(method, _)| if *method == Method::Get { "GET, HEAD" } else { method.name() })
            .collect();
        if allowed.is_empty() {
            return Error::new(Kind::NotFound);
        }
        Error::new(Kind::MethodNotAllowed).with(Detail::Allow(allowed.join(", ")))
    }
}

fn root(path: &str) -> &str {
    path.split('/').nth(1).unwrap_or_default()
}

/// Spells accents in a path as clients send them.
fn escape(pattern: &str) -> String {
    percent_encoding::utf8_percent_encode(pattern, percent_encoding::CONTROLS).to_string()
}
