//! A field in a column of SQLite's, which is taken by its affinity and not by its declared type.

use serde_json::{Value, json};

use super::{Misfit, inexact};
use crate::schema::{self, Kind, as_text, parse_timestamp};
use crate::store::Dialect;
use crate::store::conditions::NO_ROW;
use crate::store::inspect::{Affinity, ColumnInfo, Native};
use crate::store::sqlite::time::{self, TimeFormat};
use crate::store::sqlite::{FLAGS, decimal, encode};
use crate::store::statement::{Binder, Param, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The value is stored, sorted and compared as it is.
    Plain(Kind),
    /// A JSON array of this kind of item.
    Array(Kind),
    Time(TimeFormat),
    /// A date, in a column that holds it as a time.
    Day(TimeFormat),
    DecimalText,
    DecimalNumber(Affinity),
    /// Text in a column that may hold numbers too, or make them of text.
    LooseText(Affinity),
    /// A boolean that is true if it is any number but 0.
    LooseFlag,
    /// A boolean in a column that has text, with the words that it has for false and true.
    TextFlag(&'static str, &'static str),
}

pub fn fits(column: &ColumnInfo, of: Type) -> bool {
    let Native::Sqlite(affinity) = column.native else { return false };
    match (of.kind, affinity) {
        (Kind::Timestamp | Kind::Date | Kind::Decimal, _)
        | (_, Affinity::Numeric | Affinity::None) => true,
        (Kind::Integer | Kind::Boolean, _) => affinity == Affinity::Integer,
        (Kind::Number, _) => affinity != Affinity::Text,
        _ => affinity == Affinity::Text,
    }
}

impl Form {
    /// `others` is the column, if the host did not make it.
    pub fn of(of: Type, others: Option<&ColumnInfo>) -> Self {
        let affinity = match others.map(|column| &column.native) {
            Some(Native::Sqlite(affinity)) => *affinity,
            _ => Affinity::Text,
        };

        match (of.kind, others) {
            (Kind::Array, _) => Self::Array(of.item_kind()),
            (Kind::Timestamp, _) => Self::Time(others.map_or(TimeFormat::Own, TimeFormat::of)),
            (Kind::Date, Some(column))
                if !column.sample.is_null() && Kind::Date.identity(&column.sample).is_none() =>
            {
                Self::Day(TimeFormat::of(column))
            }
            (Kind::Decimal, _) if affinity == Affinity::Text => Self::DecimalText,
            (Kind::Decimal, _) => Self::DecimalNumber(affinity),
            (Kind::String | Kind::Enum, _) if affinity != Affinity::Text => {
                Self::LooseText(affinity)
            }
            (Kind::Boolean, Some(column)) => Self::of_flag(&column.sample),
            (kind, _) => Self::Plain(kind),
        }
    }

    /// The form of another program's booleans, by one that it wrote.
    fn of_flag(sample: &Value) -> Self {
        let is_sample = |word| sample.as_str().is_some_and(|text| text.eq_ignore_ascii_case(word));
        let words = FLAGS.into_iter().find(|&(no, yes)| is_sample(no) || is_sample(yes));
        words.map_or(Self::LooseFlag, |(no, yes)| Self::TextFlag(no, yes))
    }

    pub fn read(self, name: &str) -> String {
        let column = Dialect::Sqlite.identifier(name);
        match self {
            Self::LooseText(_) => format!("CAST({column} AS TEXT)"),
            Self::Day(_) => self.ordered(&column),
            _ => column,
        }
    }

    pub fn is_decimal(self) -> bool {
        matches!(self, Self::DecimalText | Self::DecimalNumber(_))
    }

    pub fn has_sort_key(self) -> bool {
        matches!(self, Self::Time(_) | Self::Day(_) | Self::DecimalText | Self::TextFlag(..))
    }

    pub fn sort_key(self, column: &str) -> Option<String> {
        match self {
            Self::Time(format) => Some(time::sort_key(column, format)),
            Self::Day(format) => Some(format!("substr({}, 1, 10)", time::sort_key(column, format))),
            Self::DecimalText => Some(decimal::sort_key(column)),
            Self::TextFlag(..) => {
                let words = FLAGS.map(|(_, yes)| format!("'{yes}'")).join(", ");
                Some(format!(
                    "CASE typeof({column}) WHEN 'text' THEN lower({column}) IN ({words}) ELSE {column} <> 0 END"
                ))
            }
            _ => None,
        }
    }

    pub fn ordered(self, column: &str) -> String {
        self.sort_key(column).unwrap_or_else(|| column.into())
    }

    /// A value as it is stored.
    pub fn encode(self, value: &Value) -> Param {
        match (self, value) {
            (Self::Time(format), Value::String(text)) if let Some(time) = parse_timestamp(text) => {
                format.encode(time)
            }
            (Self::Day(format), Value::String(day))
                if let Some(midnight) = time::from_text(day) =>
            {
                format.encode(midnight)
            }
            (Self::DecimalNumber(affinity), Value::String(text)) => schema::decimal::parse(text)
                .and_then(|number| decimal::as_number(&number, affinity))
                .unwrap_or_else(|| Param::Real(text.parse().unwrap_or(f64::NAN))),
            (Self::TextFlag(no, yes), Value::Bool(flag)) => {
                Param::Text(if *flag { yes } else { no }.into())
            }
            (Self::Plain(kind), _) => encode(kind, value),
            _ => encode(Kind::String, value),
        }
    }

    pub fn encode_compared(self, value: &Value) -> Param {
        match self {
            Self::Time(_) => encode(Kind::Timestamp, value),
            Self::Day(_) | Self::TextFlag(..) => encode(Kind::String, value),
            _ => self.encode(value),
        }
    }

    /// What [`Self::ordered`] is compared with, for a value from [`Self::encode_compared`].
    fn compared(self, value: &str) -> String {
        if self == Self::DecimalText { decimal::sort_key(value) } else { value.into() }
    }

    pub fn bind_compared(self, binder: &mut Binder, value: &Value) -> String {
        self.compared(&binder.push(self.encode_compared(value)))
    }

    pub fn equals(self, column: &str, binder: &mut Binder, value: &Value) -> String {
        match self {
            Self::LooseFlag if *value == true => format!("{column} <> 0"),
            Self::LooseText(Affinity::None) => {
                format!("CAST({column} AS TEXT) = {}", binder.text(&as_text(value)))
            }
            _ if self.check(value).is_some() => NO_ROW.into(),
            _ => format!("{} = {}", self.ordered(column), self.bind_compared(binder, value)),
        }
    }

    pub fn range(self, column: &str, binder: &mut Binder, sign: &str, value: &Value) -> String {
        // A decimal that the column cannot hold is compared as the nearest double, which lies on one
        // side of it.
        let is_rounded = matches!(self, Self::DecimalNumber(_)) && self.check(value).is_some();
        let rounds_up = || {
            let nearest = as_text(value).parse::<f64>().unwrap_or_default();
            schema::decimal::parse(&nearest.to_string()) > schema::decimal::of(value)
        };
        let sign = match (is_rounded.then(rounds_up), sign.starts_with('>')) {
            (None, _) => sign,
            (Some(true), true) => ">=",
            (Some(true), false) => "<",
            (Some(false), true) => ">",
            (Some(false), false) => "<=",
        };
        format!("{} {sign} {}", self.ordered(column), self.bind_compared(binder, value))
    }

    pub fn any_of(self, column: &str, binder: &mut Binder, values: &[Value]) -> String {
        if let Self::Array(kind) = self {
            let item =
                if kind == Kind::Decimal { decimal::sort_key("value") } else { "value".into() };
            let wanted = binder.bind(Kind::Array, &values.into());
            return format!(
                "EXISTS (SELECT 1 FROM json_each({column}) WHERE {item} IN (SELECT {item} FROM json_each({wanted})))"
            );
        }

        let held = values.iter().filter(|value| self.check(value).is_none());
        let stored: Vec<_> = held.map(|value| self.encode_compared(value)).collect();
        let wanted = binder.bind(Kind::Array, &json!(stored));
        let subject = match self {
            Self::LooseFlag => format!("({column} <> 0)"),
            Self::LooseText(Affinity::None) => format!("CAST({column} AS TEXT)"),
            _ => self.ordered(column),
        };
        format!("{subject} IN (SELECT {} FROM json_each({wanted}))", self.compared("value"))
    }

    pub fn check(self, value: &Value) -> Option<Misfit> {
        let is_changed = match self {
            Self::DecimalNumber(affinity) => {
                decimal::as_number(&schema::decimal::of(value)?, affinity).is_none()
            }
            // SQLite would store `007` as 7.
            Self::LooseText(Affinity::Numeric) => {
                let text = value.as_str()?;
                let is_number = text.trim().parse::<f64>().is_ok()
                    && text.contains(|c: char| c.is_ascii_digit());
                let is_kept = text.parse::<i64>().is_ok_and(|integer| integer.to_string() == text)
                    || text.len() <= 15
                        && text.parse::<f64>().is_ok_and(|real| real.to_string() == text);
                is_number && !is_kept
            }
            _ => false,
        };
        is_changed.then(inexact)
    }
}
