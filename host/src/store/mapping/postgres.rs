//! A field in a column of PostgreSQL's.
//!
//! What is read is cast to the field's own type. A comparison uses the column as it is wherever that
//! gives the same answer, so that its indexes serve, and otherwise what is read.

use serde_json::Value;

use super::{Misfit, inexact};
use crate::schema::{Kind, as_text, decimal};
use crate::store::Dialect;
use crate::store::inspect::{ColumnInfo, Native};
use crate::store::statement::{Binder, Type};

/// Two decimals of this many digits are never the same double.
const DOUBLE_DIGITS: i64 = 15;

/// A longer list of values is joined, and not searched.
const MAX_ARRAY_ITEMS: usize = 100;

pub struct Form {
    /// The field's type, but text for a uuid in a column of text.
    of: Type,
    native: Native,
    /// Whether it is `json`, which may hold what `jsonb` cannot.
    is_json_text: bool,
}

pub fn fits(column: &ColumnInfo, of: Type) -> bool {
    let is_text = matches!(column.native, Native::Text { .. } | Native::OtherText { .. });
    let holds_kind = match (of.item_kind(), &column.native) {
        (Kind::Uuid, native) => is_text || *native == Native::Uuid,
        (Kind::Integer, Native::Integer { .. } | Native::Numeric(Some((..=18, 0)))) => true,
        (Kind::Number | Kind::Decimal, Native::Double | Native::Real | Native::Numeric(_)) => true,
        (Kind::Decimal, Native::Integer { .. }) => true,
        (Kind::Boolean, Native::Boolean) => true,
        (Kind::Timestamp, Native::Timestamp) => true,
        (Kind::Date, Native::Date) => true,
        (Kind::Json, Native::Json) => true,
        (Kind::String | Kind::Enum, Native::Enum { .. }) => true,
        (Kind::String, Native::Other { .. }) => true,
        (Kind::String | Kind::Enum | Kind::File, _) => is_text,
        _ => false,
    };
    holds_kind && column.is_array == of.items.is_some()
}

impl Form {
    pub fn of(mut of: Type, column: &ColumnInfo) -> Self {
        if of.item_kind() == Kind::Uuid && column.native != Native::Uuid {
            *of.items.as_mut().unwrap_or(&mut of.kind) = Kind::String;
        }
        Self {
            of,
            native: column.native.clone(),
            is_json_text: column.declared.trim_end_matches("[]") == "json",
        }
    }

    /// The type that is read, or that of each item.
    fn read_type(&self) -> String {
        if self.is_json_text {
            "json".into()
        } else {
            Dialect::Postgres.type_name(self.of.item_kind().into())
        }
    }

    /// The type that a value must be given as, to be stored or compared with the column as it is.
    fn native_type(&self) -> String {
        match &self.native {
            Native::Real => "float4".into(),
            Native::Double => "float8".into(),
            Native::Numeric(_) => "numeric".into(),
            Native::OtherText { name, .. } | Native::Enum { name, .. } | Native::Other { name } => {
                name.clone()
            }
            _ => self.read_type(),
        }
    }

    /// Whether PostgreSQL compares the two columns as they are.
    pub fn joins_natively(&self, other: &Self) -> bool {
        let is_number =
            |form: &Self| matches!(form.of.kind, Kind::Integer | Kind::Number | Kind::Decimal);
        self.native_type() == other.native_type() || is_number(self) && is_number(other)
    }

    fn brackets(&self) -> &'static str {
        if self.of.items.is_some() { "[]" } else { "" }
    }

    pub fn written_type(&self) -> String {
        self.native_type() + self.brackets()
    }

    pub fn read(&self, column: &str) -> String {
        // A cast straight from a float would add digits to a `real`, and round a decimal to 15.
        let is_widened = self.native == Native::Real
            || self.native == Native::Double && self.of.item_kind() == Kind::Decimal;
        let through = if is_widened { "::text" } else { "" };
        format!("{column}{through}::{}{}", self.read_type(), self.brackets())
    }

    /// Whether several of the column's values may be read as one.
    fn is_rounded(&self) -> bool {
        let is_long = |digits: Option<(i64, i64)>| {
            digits.is_none_or(|(precision, _)| precision > DOUBLE_DIGITS)
        };
        self.of.kind == Kind::Number
            && matches!(self.native, Native::Numeric(digits) if is_long(digits))
    }

    fn sorts_natively(&self) -> bool {
        self.of.kind.is_scalar()
            && Dialect::Postgres.collation(self.of.kind).is_empty()
            && !self.is_rounded()
    }

    /// Whether `value` can be given as the column's type with no error and no change.
    fn compares_natively(&self, value: &Value) -> bool {
        match &self.native {
            Native::Real | Native::Double => self.float_holds(value),
            Native::Enum { labels, .. } => labels.contains(&as_text(value)),
            Native::Other { .. } => false,
            _ => !self.is_rounded(),
        }
    }

    fn float_holds(&self, value: &Value) -> bool {
        let text = as_text(value);
        let stored = match self.native {
            Native::Real => text.parse::<f32>().map(|real| real.to_string()),
            _ => text.parse::<f64>().map(|double| double.to_string()),
        };
        stored.is_ok_and(|stored| decimal::parse(&stored) == decimal::parse(&text))
    }

    fn bind(&self, binder: &mut Binder, value: &Value, type_name: &str) -> String {
        format!(
            "{}::{type_name}",
            binder.push(Dialect::Postgres.encode(self.of.kind.into(), value))
        )
    }

    pub fn ordered(&self, column: &str) -> String {
        match self.of.kind {
            _ if self.sorts_natively() => column.into(),
            Kind::Json | Kind::Array => format!("{column}::text"),
            kind => self.read(column) + Dialect::Postgres.collation(kind),
        }
    }

    pub fn bind_ordered(&self, binder: &mut Binder, value: &Value) -> String {
        let type_name = if self.sorts_natively() { self.native_type() } else { self.read_type() };
        self.bind(binder, value, &type_name)
    }

    /// PostgreSQL finds no `=` for a domain over an enum.
    fn as_base(&self, column: &str) -> String {
        match &self.native {
            Native::Enum { name, .. } => format!("{column}::{name}"),
            _ => column.into(),
        }
    }

    pub fn equals(&self, column: &str, binder: &mut Binder, value: &Value) -> String {
        if self.compares_natively(value) {
            return format!(
                "{} = {}",
                self.as_base(column),
                self.bind(binder, value, &self.native_type())
            );
        }
        format!("{} = {}", self.read(column), self.bind(binder, value, &self.read_type()))
    }

    pub fn range(&self, column: &str, binder: &mut Binder, sign: &str, value: &Value) -> String {
        if self.sorts_natively() && !self.compares_natively(value) {
            return format!(
                "{} {sign} {}",
                self.read(column),
                self.bind(binder, value, &self.read_type())
            );
        }
        format!("{} {sign} {}", self.ordered(column), self.bind_ordered(binder, value))
    }

    pub fn any_of(&self, column: &str, binder: &mut Binder, values: &[Value]) -> String {
        let list = Type::list_of(self.of.item_kind());
        let list = binder.push(Dialect::Postgres.encode(list, &values.into()));
        // In a scan of the table, the text of an array is parsed and searched again for each row.
        let among = |type_name: String| match values.len() {
            ..=MAX_ARRAY_ITEMS => format!("= ANY({list}::{type_name}[])"),
            _ => format!("IN (SELECT unnest({list}::{type_name}[]))"),
        };

        if self.of.items.is_some() {
            format!("{} && {list}::{}[]", self.read(column), self.read_type())
        } else if values.iter().all(|value| self.compares_natively(value)) {
            format!("{} {}", self.as_base(column), among(self.native_type()))
        } else {
            format!("{} {}", self.read(column), among(self.read_type()))
        }
    }

    pub fn check(&self, value: &Value) -> Option<Misfit> {
        match value {
            Value::Array(items) if self.of.items.is_some() => {
                items.iter().find_map(|item| self.check_item(item))
            }
            _ => self.check_item(value),
        }
    }

    fn check_item(&self, value: &Value) -> Option<Misfit> {
        let is_decimal = self.of.item_kind() == Kind::Decimal;
        match &self.native {
            Native::Text { length: Some(most) } | Native::OtherText { length: Some(most), .. } => {
                let is_long = value.as_str()?.chars().count() > *most;
                is_long.then(|| ("too_long", format!("must be at most {most} characters")))
            }
            Native::Enum { labels, .. } => (!labels.contains(&as_text(value)))
                .then(|| ("invalid_enum", format!("must be one of: {}", labels.join(", ")))),
            Native::Integer { bits } => check_integer(value, *bits),
            Native::Numeric(Some((precision, scale))) => {
                let number = decimal::of(value)?;
                let stored = number.with_scale(*scale);
                let is_changed = is_decimal && stored != number;
                (is_changed || stored.digits() as i64 > *precision).then(inexact)
            }
            Native::Real | Native::Double if is_decimal => (!self.float_holds(value)).then(inexact),
            Native::Real => {
                let double = value.as_f64()?;
                let is_lost =
                    (double as f32).is_infinite() || double != 0.0 && double as f32 == 0.0;
                is_lost.then(inexact)
            }
            _ => None,
        }
    }
}

fn check_integer(value: &Value, bits: u32) -> Option<Misfit> {
    let number = decimal::of(value)?;
    let most = i64::MAX >> (64 - bits);
    let least = -most - 1;

    if !number.is_integer() {
        Some(inexact())
    } else if number > most {
        Some(("too_large", format!("must be at most {most}")))
    } else if number < least {
        Some(("too_small", format!("must be at least {least}")))
    } else {
        None
    }
}
