//! The types that an app has, each with its name, in no language yet.

use std::borrow::Cow;

use super::names::{Names, pascal};
use crate::app::Definition;
use crate::error::Declared;
use crate::schema::{DeclaredError, Endpoint, Field, Kind, Output, Resource, Rules};

/// What some language's output already uses.
const RESERVED: &str = "Any Declared DeclaredError Deserialize Error Integer Literal None NotRequired Option \
                        Resources Self Serialize String True False TypedDict Value Vec";

pub struct Model<'a> {
    pub shapes: Vec<Shape<'a>>,
    pub records: Vec<Record<'a>>,
    pub errors: Vec<ErrorType<'a>>,
    names: Names,
}

/// A row, an input, the details of an error, or an object that an endpoint declares.
pub struct Shape<'a> {
    pub name: String,
    pub about: String,
    pub members: Vec<Member<'a>>,
}

pub struct Member<'a> {
    pub field: Cow<'a, Field>,
    /// Whether it may be absent.
    pub optional: bool,
    /// The shape that it, or each item of it, has. It is one that comes earlier.
    pub shape: Option<String>,
}

/// A resource, and the names of its two shapes.
pub struct Record<'a> {
    pub resource: &'a Resource,
    pub row: String,
    pub input: String,
}

pub struct ErrorType<'a> {
    pub class: &'a Declared,
    pub name: String,
    /// The name of the shape of its details, if it has any.
    pub details: Option<String>,
}

impl<'a> Member<'a> {
    fn optional(field: &'a Field) -> Self {
        Self { field: Cow::Borrowed(field), optional: true, shape: None }
    }

    /// `records` leaves a sensitive field out unless it is granted.
    fn of_row(field: &'a Field) -> Self {
        Self { optional: field.sensitive, ..Self::optional(field) }
    }
}

/// Those that the resource's file has, and not those that the host adds.
pub fn declared_fields(resource: &Resource) -> impl Iterator<Item = &Field> {
    resource.fields.values().filter(|field| !field.implied)
}

fn row_members(resource: &Resource) -> impl Iterator<Item = Member<'_>> {
    declared_fields(resource).filter(|field| !field.transient).map(Member::of_row)
}

impl<'a> Model<'a> {
    /// Where two types want one name, the one that is added first has it.
    pub fn of(definition: &'a Definition) -> Self {
        let names = Names::without(RESERVED);
        let mut model = Self { shapes: Vec::new(), records: Vec::new(), errors: Vec::new(), names };

        for resource in definition.resources.iter() {
            model.add_record(resource);
        }
        for error in definition.declared_errors() {
            model.add_error(error);
        }
        for resource in definition.resources.iter() {
            model.add_row_with_relations(resource);
        }
        for (resource, endpoint) in definition.endpoints().filter(|(_, own)| own.download.is_none())
        {
            model.add_endpoint(resource, endpoint);
        }
        model
    }

    /// Gives the name that the shape gets.
    fn add_shape(&mut self, wanted: String, about: String, members: Vec<Member<'a>>) -> String {
        let name = self.names.take(wanted);
        self.shapes.push(Shape { name: name.clone(), about, members });
        name
    }

    fn add_record(&mut self, resource: &'a Resource) {
        let about = format!("A row of `{}`.", resource.name);
        let row = self.add_shape(pascal(&resource.name), about, row_members(resource).collect());

        let about = format!("What a request or a hook gives for a row of `{}`.", resource.name);
        let members = declared_fields(resource).map(Member::optional).collect();
        let input = self.add_shape(format!("{row}Input"), about, members);

        self.records.push(Record { resource, row, input });
    }

    fn add_error(&mut self, error: &'a DeclaredError) {
        let name = self.names.take(pascal(&error.class.code));
        let member = |field: &'a Field| Member {
            optional: !field.must_be_given(),
            ..Member::optional(field)
        };

        let details = (!error.details.is_empty()).then(|| {
            let about = format!("The details of `{}`.", error.class.code);
            self.add_shape(
                format!("{name}Details"),
                about,
                error.details.iter().map(member).collect(),
            )
        });
        self.errors.push(ErrorType { class: &error.class, name, details });
    }

    fn row_of(&self, resource: &str) -> Option<String> {
        let record = self.records.iter().find(|record| record.resource.name == resource)?;
        Some(record.row.clone())
    }

    /// A row with what `include` and `count` can add to it, if the resource has relations.
    fn add_row_with_relations(&mut self, resource: &'a Resource) {
        let added = |name: &str, kind, shape| {
            let mut field = Field::plain(name, kind, &resource.at);
            field.nullable = kind == Kind::Json;
            Member { field: Cow::Owned(field), optional: true, shape }
        };

        let mut related = Vec::new();
        for join in resource.relations.iter().filter_map(|relation| relation.join.as_ref()) {
            let kind = if join.many { Kind::Array } else { Kind::Json };
            related.push(added(&join.name, kind, self.row_of(&join.resource)));

            let count = join.count_name();
            let is_taken =
                resource.fields.contains_key(&count) || resource.relation(&count).is_some();
            if join.many && !is_taken {
                related.push(added(&count, Kind::Integer, None));
            }
        }

        if !related.is_empty()
            && let Some(row) = self.row_of(&resource.name)
        {
            let about =
                format!("A row of `{}`, with what `include` and `count` can add.", resource.name);
            let members = row_members(resource).chain(related).collect();
            self.add_shape(format!("{row}WithRelations"), about, members);
        }
    }

    fn add_endpoint(&mut self, resource: &Resource, endpoint: &'a Endpoint) {
        let output = match &endpoint.output {
            Some(Output::Declared(rules)) => Some(&**rules),
            _ => None,
        };
        let declared = [
            ("input", endpoint.body.as_ref()),
            ("query", endpoint.query.as_ref()),
            ("output", output),
        ];

        for (role, rules) in declared {
            let Some(rules) = rules else { continue };
            let name = pascal(&format!("{} {} {role}", resource.name, endpoint.name));
            let about =
                format!("The {role} of `{}.{}`.", resource.name, commentable(&endpoint.name));
            self.add_object(rules, name, about);
        }
    }

    /// Adds the shape of a declared object, or of each in a list, after those of the objects in it. Gives its name.
    fn add_object(&mut self, rules: &'a Rules, name: String, about: String) -> Option<String> {
        let mut members = Vec::new();
        for field in rules.item_rules().fields.as_ref()? {
            let inner = format!("{name}{}", pascal(&field.name));
            let shape = self.add_object(&field.rules, inner, format!("A part of `{name}`."));
            let optional = !field.required && field.default.is_none();
            members.push(Member { field: Cow::Borrowed(field), optional, shape });
        }
        Some(self.add_shape(name, about, members))
    }
}

/// Text that can stand in any language's comment.
fn commentable(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")
}
