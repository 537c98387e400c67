//! JSON Schemas of an app's YAML files, with which an editor completes keys and explains them.

use serde_json::{Value, json};

use crate::schema::Row;
use crate::schema::keys::{Section, Takes, config, resource};

// The comments on the variants are the command line's help.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum File {
    /// A file in resources/
    Resource,
    /// tenter.yaml
    Config,
}

impl File {
    /// Where `tenter init` puts its schema.
    pub fn schema_path(self) -> &'static str {
        match self {
            Self::Resource => "schemas/resource.json",
            Self::Config => "schemas/config.json",
        }
    }

    /// The first line of such a file, which leads the YAML language server to its schema.
    pub fn link(self) -> String {
        let root = if self == Self::Resource { "../" } else { "" };
        format!("# yaml-language-server: $schema={root}{}\n", self.schema_path())
    }

    pub fn schema(self) -> Value {
        let (title, root) = match self {
            Self::Resource => ("A Tenter resource", &resource::RESOURCE),
            Self::Config => ("tenter.yaml", &config::CONFIG),
        };

        let mut writer = Writer { file: self, definitions: Row::new() };
        let mut schema = writer.section(root);
        schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
        schema["title"] = title.into();
        schema["definitions"] = writer.definitions.into();
        if self == Self::Resource {
            schema["required"] = json!(["resource", "version", "schema"]);
        }
        schema
    }
}

struct Writer {
    file: File,
    definitions: Row,
}

impl Writer {
    fn section(&mut self, section: &Section) -> Value {
        let mut properties = Row::new();
        for key in section.keys() {
            let mut schema = self.value(&key.takes);
            schema["description"] = key.about.into();
            properties.insert(key.name.into(), schema);
        }

        json!({
            "type": ["object", "null"],
            "properties": properties,
            "patternProperties": {"^<<$": {}},
            "additionalProperties": false,
        })
    }

    /// Null is allowed everywhere, since the parser takes it for a key that is absent.
    fn value(&mut self, takes: &Takes) -> Value {
        match takes {
            Takes::Any => json!({}),
            // The parser reads an unquoted `007` or `true` as the text that was typed.
            Takes::Text => json!({"type": ["string", "number", "boolean", "null"]}),
            Takes::Flag => self.or_variable(json!({"type": ["boolean", "null"]})),
            Takes::Count => self.or_variable(json!({"type": ["integer", "null"], "minimum": 0})),
            Takes::Number => json!({"type": ["number", "string", "null"]}),
            Takes::Word(words) => {
                self.or_variable(json!({"anyOf": [{"enum": words}, {"type": "null"}]}))
            }
            Takes::Map(section) => json!({"allOf": [self.reference(section)]}),
            Takes::Named(each) => {
                json!({"type": ["object", "null"], "additionalProperties": self.value(each)})
            }
            Takes::Many(item) => {
                let item = self.value(item);
                json!({"anyOf": [{"type": "array", "items": item}, item]})
            }
            Takes::Either(options) => {
                json!({"anyOf": options.iter().map(|option| self.value(option)).collect::<Value>()})
            }
        }
    }

    /// Any value in `tenter.yaml` may come from `${NAME}`.
    fn or_variable(&self, schema: Value) -> Value {
        match self.file {
            File::Resource => schema,
            File::Config => json!({"anyOf": [schema, {"type": "string", "pattern": "\\$\\{"}]}),
        }
    }

    fn reference(&mut self, section: &Section) -> Value {
        let name = section.name.to_lowercase();
        if !self.definitions.contains_key(&name) {
            // A section may hold itself, so its name is taken before its keys are described.
            self.definitions.insert(name.clone(), Value::Null);
            self.definitions[&name] = self.section(section);
        }
        json!({"$ref": format!("#/definitions/{name}")})
    }
}
