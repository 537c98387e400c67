//! A field as JSON Schema.

use serde_json::{Value, json};

use super::field::Format;
use super::{Field, Kind, Rules, decimal};

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Input,
    Output,
}

/// What is sent out has its defaults filled in. What comes in may have no other members.
fn object_schema(fields: &[Field], direction: Direction) -> Value {
    let is_there = |field: &&Field| match field.default {
        Some(_) => direction == Direction::Output,
        None => field.required,
    };
    let required: Vec<_> = fields.iter().filter(is_there).map(|field| &field.name).collect();
    let properties: Value =
        fields.iter().map(|field| (&field.name, field.schema(direction))).collect();
    json!({"type": "object", "required": required, "properties": properties, "additionalProperties": false})
}

impl Rules {
    /// With the limits that input is held to.
    pub fn input_schema(&self) -> Value {
        self.schema(Direction::Input)
    }

    /// With no limits, since a row may be older than one.
    pub fn type_schema(&self) -> Value {
        self.schema(Direction::Output)
    }

    fn schema(&self, direction: Direction) -> Value {
        let is_input = direction == Direction::Input;
        let mut schema = match self.kind {
            _ if let Some(fields) = &self.fields => object_schema(fields, direction),
            Kind::Uuid => json!({"type": "string", "format": "uuid"}),
            Kind::String | Kind::File => json!({"type": "string"}),
            Kind::Integer => json!({"type": "integer", "format": "int64"}),
            Kind::Number => json!({"type": "number", "format": "double"}),
            Kind::Decimal if is_input => {
                let places =
                    self.scale.map_or("[0-9]+".into(), |scale| format!("[0-9]{{0,{scale}}}0*"));
                let pattern = format!("^-?[0-9]+(\\.{places})?$");
                json!({"type": ["string", "number"], "format": "decimal", "pattern": pattern})
            }
            Kind::Decimal => json!({"type": "string", "format": "decimal"}),
            Kind::Boolean => json!({"type": "boolean"}),
            Kind::Timestamp => json!({"type": "string", "format": "date-time"}),
            Kind::Date => json!({"type": "string", "format": "date"}),
            Kind::Enum => json!({"type": "string", "enum": self.values}),
            Kind::Json => json!({}),
            Kind::Array => {
                let items = self.items.as_ref().map_or(json!({}), |items| items.schema(direction));
                json!({"type": "array", "items": items})
            }
        };

        if is_input {
            self.add_limits(&mut schema);
        }
        schema
    }

    fn add_limits(&self, schema: &mut Value) {
        let (min_keyword, max_keyword) = match self.kind {
            Kind::String => ("minLength", "maxLength"),
            Kind::Array => ("minItems", "maxItems"),
            _ => ("minimum", "maximum"),
        };

        if let Some(min) = &self.min {
            schema[min_keyword] = min.clone().into();
        }
        if let Some(max) = &self.max {
            schema[max_keyword] = max.clone().into();
        }

        if let Some(format) = self.format {
            let name = match format {
                Format::Email => "email",
                Format::Url => "uri",
                Format::Uuid => "uuid",
            };
            schema["format"] = name.into();
        }
    }

    /// A value of the right type, for documents to show.
    pub fn example(&self) -> Value {
        match (self.kind, self.format) {
            (Kind::Uuid, _) | (_, Some(Format::Uuid)) => {
                json!("0194b3c8-5f2a-7d41-9c3e-6a1b2c3d4e5f")
            }
            (_, Some(Format::Email)) => json!("name@example.com"),
            (_, Some(Format::Url)) => json!("https://example.com"),
            (Kind::String | Kind::File, _) => json!("text"),
            (Kind::Integer | Kind::Number, _) => self.min.clone().map_or(json!(1), Value::from),
            (Kind::Decimal, _) => {
                decimal::format(&self.exact_min.clone().unwrap_or(1.into()), self.scale).into()
            }
            (Kind::Boolean, _) => json!(true),
            (Kind::Timestamp, _) => json!("2030-01-31T09:30:00Z"),
            (Kind::Date, _) => json!("2030-01-31"),
            (Kind::Enum, _) => json!(self.values.first()),
            (Kind::Json, _) => json!({}),
            (Kind::Array, _) => self.items.iter().map(|items| items.example()).collect(),
        }
    }
}

impl Field {
    /// As [`Rules::input_schema`], and null if the field may be.
    pub fn input_schema(&self) -> Value {
        self.schema(Direction::Input)
    }

    /// As [`Rules::type_schema`], and null if the field may be.
    pub fn type_schema(&self) -> Value {
        self.schema(Direction::Output)
    }

    fn schema(&self, direction: Direction) -> Value {
        let mut schema = self.rules.schema(direction);
        if self.nullable && schema.get("type").is_some() {
            match &mut schema["type"] {
                Value::Array(types) => types.push("null".into()),
                only => *only = json!([only, "null"]),
            }
            if let Some(Value::Array(values)) = schema.get_mut("enum") {
                values.push(Value::Null);
            }
        }
        schema
    }
}
