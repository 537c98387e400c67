//! What a request's path says: the row that it names, the values that it holds its rows to, and the
//! parents that it leads through.

use serde_json::Value;

use super::Route;
use crate::error::{Error, FieldError, Result};
use crate::schema::{Action, Binding, Condition, Field, Op, Parent, Resource, Row, casing};

#[derive(Default)]
pub struct Path<'a> {
    /// The key of the row, if the path has that.
    pub id: Option<Value>,
    /// Otherwise, what names the row, and its text.
    pub naming: Option<(Condition, String)>,
    /// The values that it gives outright. Each parent adds one.
    pub held: Row,
    pub parents: Vec<(&'a Parent, Vec<Condition>)>,
}

impl<'a> Path<'a> {
    pub fn read(route: &'a Route, parameters: &[(String, String)]) -> Result<Self> {
        let endpoint = &route.endpoint;
        let rules = &endpoint.path_rules;
        let text_of = |wanted: &str| {
            parameters.iter().find(|(name, _)| name == wanted).map_or("", |(_, text)| text.as_str())
        };
        let read = |resource: &'a Resource, binding: &Binding| {
            parse_parameter(resource, binding, text_of(&binding.parameter))
        };
        let condition = |(field, value)| Condition::asked(&[], field, Op::Eq, value);

        let mut path = Self::default();
        if !endpoint.key_parameters.is_empty() {
            let parts: Vec<_> = endpoint.key_parameters.iter().map(|name| text_of(name)).collect();
            path.id = Some(route.resource().id_from_parts(&parts)?);
        }
        if let Some(naming) = &rules.naming {
            let condition = condition(read(route.resource(), naming)?);
            path.naming = Some((condition, text_of(&naming.parameter).into()));
        }

        // A handler with no row has nothing to hold.
        if endpoint.action != Action::Custom || endpoint.names_a_row() {
            for binding in &rules.held {
                let (_, value) = read(route.resource(), binding)?;
                path.held.insert(binding.field.clone(), value);
            }
        }

        for parent in &rules.parents {
            let resource = &route.catalog.table(&parent.join.resource)?.resource;
            let conditions =
                parent.bindings.iter().map(|binding| read(resource, binding).map(condition));
            path.parents.push((parent, conditions.collect::<Result<_>>()?));
        }
        Ok(path)
    }
}

/// The field that a parameter is bound to, and `text` as a value of it.
fn parse_parameter<'a>(
    resource: &'a Resource,
    Binding { parameter, field }: &Binding,
    text: &str,
) -> Result<(&'a Field, Value)> {
    let field =
        resource.column(field).ok_or_else(|| Error::internal("a path's field is not stored"))?;

    let kind = field.kind().name();
    let invalid =
        || Error::unreadable("path", kind, format!("the {parameter} is not a valid {kind}"));
    Ok((field, field.kind().parse(text).ok_or_else(invalid)?))
}

/// What narrows a statement to the rows that have the `held` values.
pub fn conditions<'a>(resource: &'a Resource, held: &'a Row) -> impl Iterator<Item = Condition> {
    let equal = |(name, value): (&String, &Value)| {
        Some(Condition::asked(&[], resource.column(name)?, Op::Eq, value.clone()))
    };
    held.iter().filter_map(equal)
}

/// The fields in which `row` has another value than the `held` one.
pub fn departures<'a>(
    route: &'a Route,
    held: &'a Row,
    row: &'a Row,
) -> impl Iterator<Item = &'a String> {
    let identity = |name: &str, value: &Value| match route.table.identity(name, value)? {
        Value::String(text) if route.resource().column(name)?.folds => {
            Some(casing::fold(&text).into())
        }
        value => Some(value),
    };
    let departs = move |(name, value): &(&String, &Value)| {
        row.get(*name).is_some_and(|own| identity(name, own) != identity(name, value))
    };
    held.iter().filter(departs).map(|(name, _)| name)
}

/// Refuses a body that disagrees with the path, and gives a new row the values that it lacks.
pub fn hold_input(route: &Route, held: &Row, input: &mut Row) -> Result<()> {
    let mismatch = |name| FieldError::new(name, "path_mismatch", "must be as the path has it");
    let mut errors: Vec<_> = departures(route, held, input).map(mismatch).collect();

    if route.endpoint.action == Action::Create {
        for (name, value) in held {
            let Some(field) = route.resource().column(name) else { continue };
            field.check(input.entry(name).or_insert_with(|| value.clone()), &mut errors);
        }
    }
    Error::unless_empty(errors)
}
