//! A field of a resource, and the rules for its values.

use bigdecimal::BigDecimal;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{Number, Value};
use uuid::Uuid;

use super::{At, format_timestamp};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Uuid,
    #[default]
    String,
    Integer,
    Number,
    Decimal,
    Boolean,
    Timestamp,
    Date,
    Enum,
    Json,
    Array,
    File,
}

impl Kind {
    pub const NAMES: &[(&str, Kind)] = &[
        ("uuid", Kind::Uuid),
        ("string", Kind::String),
        ("integer", Kind::Integer),
        ("bigint", Kind::Integer),
        ("number", Kind::Number),
        ("decimal", Kind::Decimal),
        ("boolean", Kind::Boolean),
        ("timestamp", Kind::Timestamp),
        ("date", Kind::Date),
        ("enum", Kind::Enum),
        ("json", Kind::Json),
        ("array", Kind::Array),
        ("file", Kind::File),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, kind)| *kind == self).map_or("", |(name, _)| name)
    }

    /// Whether values have an order, and so can be compared, sorted and used as keys.
    pub fn is_scalar(self) -> bool {
        !matches!(self, Kind::Json | Kind::Array)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Email,
    Url,
    Uuid,
}

/// What a value must be. An array's items have rules of their own.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub kind: Kind,
    pub min: Option<Number>,
    pub max: Option<Number>,
    /// A decimal's `min` and `max` with all their digits, of which those above may have lost some.
    pub exact_min: Option<BigDecimal>,
    pub exact_max: Option<BigDecimal>,
    /// A decimal's places.
    pub scale: Option<u32>,
    pub format: Option<Format>,
    pub values: Vec<String>,
    pub items: Option<Box<Rules>>,
    /// The members of an `object`, which is JSON to all but validation.
    pub fields: Option<Vec<Field>>,
    pub reference: Option<Reference>,
}

impl Rules {
    /// These rules, or those of each item if they are an array's.
    pub fn item_rules(&self) -> &Rules {
        self.items.as_deref().unwrap_or(self)
    }
}

#[derive(Clone, Debug)]
pub struct Reference {
    pub resource: String,
    pub field: String,
    pub at: At,
    /// `None` if it is not written out. That restricts a real delete, and lets a soft one go ahead.
    pub on_delete: Option<OnDelete>,
}

/// What becomes of a row when the one that it refers to is deleted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OnDelete {
    Restrict,
    Cascade,
    SetNull,
}

impl OnDelete {
    pub const NAMES: [(&str, OnDelete); 3] = [
        ("restrict", OnDelete::Restrict),
        ("cascade", OnDelete::Cascade),
        ("set_null", OnDelete::SetNull),
    ];
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// The name of its column.
    pub column: String,
    pub at: At,
    pub rules: Rules,
    pub primary: bool,
    pub generated: bool,
    pub required: bool,
    pub unique: bool,
    pub ignore_case: bool,
    pub ignore_deleted: bool,
    /// Whether filters ignore its letter case, because it or a unique index says `ignore_case`.
    pub folds: bool,
    pub nullable: bool,
    pub default: Option<Value>,
    pub search: bool,
    pub sensitive: bool,
    pub transient: bool,
    /// Added by the host, and so in no response.
    pub implied: bool,
    pub renamed_from: Option<String>,
}

impl Field {
    /// An optional field with no rule but its type.
    pub fn plain(name: &str, kind: Kind, at: &At) -> Self {
        Self {
            name: name.into(),
            column: name.into(),
            at: at.clone(),
            rules: Rules { kind, ..Rules::default() },
            primary: false,
            generated: false,
            required: false,
            unique: false,
            ignore_case: false,
            ignore_deleted: false,
            folds: false,
            nullable: true,
            default: None,
            search: false,
            sensitive: false,
            transient: false,
            implied: false,
            renamed_from: None,
        }
    }

    pub fn kind(&self) -> Kind {
        self.rules.kind
    }

    /// The names under which a statement's result may have this field.
    pub fn stored_names(&self) -> impl Iterator<Item = &str> {
        let mut names = vec![self.column.as_str(), self.name.as_str()];
        names.dedup();
        // Another's column keeps its old name.
        names.into_iter().chain(self.renamed_from.as_deref())
    }

    pub fn is_shown(&self) -> bool {
        !(self.sensitive || self.transient || self.implied)
    }

    /// The rules of the field, or of each item of it.
    pub fn item_rules(&self) -> &Rules {
        self.rules.item_rules()
    }

    /// What the field, or each item of it, refers to.
    pub fn reference(&self) -> Option<&Reference> {
        self.item_rules().reference.as_ref()
    }

    /// Whether the database numbers the rows itself.
    pub fn is_serial(&self) -> bool {
        self.primary && self.generated && self.kind() == Kind::Integer
    }

    /// Whether a new value is made for each row. Text gets one only where it must differ from row to row.
    pub fn has_generator(&self) -> bool {
        match self.kind() {
            Kind::Uuid | Kind::Timestamp | Kind::Date => self.generated,
            Kind::String => self.generated && (self.primary || self.unique),
            _ => self.is_serial(),
        }
    }

    /// Whether a new row is incomplete until someone gives this field.
    pub fn must_be_given(&self) -> bool {
        self.required && !self.generated && self.default.is_none()
    }

    /// The value of a new row that was given none.
    pub fn initial(&self, now: DateTime<Utc>) -> Option<Value> {
        let generated = match self.kind() {
            _ if !self.has_generator() => None,
            // Keys rise with time: an index then grows at its end, and a list is oldest first.
            Kind::Uuid | Kind::String if self.primary => Some(Uuid::now_v7().to_string()),
            Kind::Uuid | Kind::String => Some(Uuid::new_v4().to_string()),
            Kind::Timestamp => Some(format_timestamp(now)),
            Kind::Date => Some(now.date_naive().to_string()),
            _ => None,
        };
        generated.map(Value::String).or_else(|| self.default.clone())
    }
}
