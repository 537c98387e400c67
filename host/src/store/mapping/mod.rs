//! How a field is kept in its column: the SQL that reads, compares and writes it.
//!
//! A column that the host made has the one type that it gives such a field. Another's column may have
//! any type that can hold the field, and `postgres.rs` and `sqlite.rs` say what each then takes.

mod postgres;
mod sqlite;

use serde_json::Value;

use super::Dialect;
use super::dialect::column;
use super::inspect::{ColumnInfo, Generation, Native};
use super::statement::{Binder, Column, Type, quote};
use crate::error::FieldError;
use crate::schema::Field;

/// Who made a table or a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Maker {
    Host,
    Other,
}

pub struct Mapping {
    /// The field's name and type.
    pub field: Column,
    pub column: ColumnInfo,
    pub maker: Maker,
    /// The column, in the table that a statement calls `t`.
    qualified: String,
    form: Form,
}

enum Form {
    Sqlite(sqlite::Form),
    Postgres(postgres::Form),
}

/// Whether a column can hold a field of this type.
pub fn fits(column: &ColumnInfo, of: Type, dialect: Dialect) -> bool {
    match dialect {
        Dialect::Sqlite => sqlite::fits(column, of),
        Dialect::Postgres => postgres::fits(column, of),
    }
}

/// The expression by which SQLite must index a field, if the column itself will not do.
pub fn sort_key(
    name: &str,
    of: Type,
    others: Option<&ColumnInfo>,
    dialect: Dialect,
) -> Option<String> {
    let form = (dialect == Dialect::Sqlite).then(|| sqlite::Form::of(of, others))?;
    form.sort_key(&quote(name))
}

impl Mapping {
    pub fn new(field: &Field, info: &ColumnInfo, maker: Maker, dialect: Dialect) -> Self {
        let others = Some(info).filter(|_| maker == Maker::Other);
        let form = match dialect {
            Dialect::Sqlite => Form::Sqlite(sqlite::Form::of(field.into(), others)),
            Dialect::Postgres => Form::Postgres(postgres::Form::of(field.into(), info)),
        };
        let mut field = Column::from(field);
        if let Form::Sqlite(sqlite::Form::Time(format)) = form {
            field.time_format = format;
        }
        Self { field, column: info.clone(), maker, qualified: column(&info.name), form }
    }

    /// The one spelling that a value shares with all that the column takes to be equal to it.
    pub fn identity(&self, value: &Value) -> Option<Value> {
        let value = self.field.of.kind.identity(value)?;
        Some(match (value.as_str(), &self.column.native, self.column.collation.as_deref()) {
            (Some(text), _, Some("NOCASE")) => text.to_ascii_lowercase().into(),
            (Some(text), Native::OtherText { name, .. }, _) if name.ends_with("citext") => {
                text.to_lowercase().into()
            }
            _ => value,
        })
    }

    pub fn is_read_only(&self) -> bool {
        self.column.generation == Generation::Always
    }

    /// Its part of a SELECT or RETURNING list.
    pub fn selected(&self) -> String {
        let alias = quote(&self.field.name);
        match &self.form {
            Form::Sqlite(form) => format!("{} AS {alias}", form.read(&self.column.name)),
            Form::Postgres(form) if self.column.name == self.field.name => form.read(&alias),
            Form::Postgres(form) => format!("{} AS {alias}", form.read(&quote(&self.column.name))),
        }
    }

    /// The column as it is.
    pub fn qualified(&self) -> &str {
        &self.qualified
    }

    /// The expression that gives the field's value.
    pub fn read(&self) -> String {
        match &self.form {
            Form::Sqlite(form) => form.read(&self.column.name),
            Form::Postgres(form) => form.read(&self.qualified),
        }
    }

    /// The expressions by which this field and `other`, of the same type, are equal. They are the
    /// columns themselves wherever that holds, so that their indexes serve.
    pub fn joined_with(&self, other: &Self) -> [String; 2] {
        let has_own_collation =
            |side: &Self| side.column.collation.as_deref().is_some_and(|name| name != "default");
        let collations_clash = self.column.collation != other.column.collation
            && has_own_collation(self)
            && has_own_collation(other);

        match (&self.form, &other.form) {
            (Form::Postgres(a), Form::Postgres(b)) if collations_clash || !a.joins_natively(b) => {
                let collation = Dialect::Postgres.collation(self.field.of.kind);
                [self, other].map(|side| format!("{}::text{collation}", side.read()))
            }
            (Form::Postgres(_), _) => [self, other].map(|side| side.qualified.clone()),
            (Form::Sqlite(a), Form::Sqlite(b)) if a.is_decimal() && a != b => {
                [self, other].map(|side| format!("CAST({} AS NUMERIC)", side.qualified))
            }
            (Form::Sqlite(_), _) => [self, other].map(Self::ordered),
        }
    }

    /// The expression that rows are sorted by.
    pub fn ordered(&self) -> String {
        match &self.form {
            Form::Sqlite(form) => form.ordered(&self.qualified),
            Form::Postgres(form) => form.ordered(&self.qualified),
        }
    }

    /// Whether rows are sorted and found by the column as it is, and so by a plain index.
    pub fn is_bare(&self) -> bool {
        !matches!(&self.form, Form::Sqlite(form) if form.has_sort_key())
    }

    /// Gives the SQL that [`Self::ordered`] equals in a row that was read with this value.
    pub fn bind_ordered(&self, binder: &mut Binder, value: &Value) -> String {
        match &self.form {
            Form::Sqlite(form) => form.bind_compared(binder, value),
            Form::Postgres(form) => form.bind_ordered(binder, value),
        }
    }

    /// Whether `cell` is what [`Self::bind_ordered`] would give for `value` on SQLite.
    pub fn sorts_as(&self, value: &Value, cell: &Value) -> bool {
        matches!(&self.form, Form::Sqlite(form) if serde_json::json!(form.encode_compared(value)) == *cell)
    }

    /// The condition that the field, or any item of it, is `value`.
    pub fn equals(&self, binder: &mut Binder, value: &Value) -> String {
        match &self.form {
            _ if value.is_null() => format!("{} IS NULL", self.qualified),
            _ if self.field.of.items.is_some() => self.any_of(binder, std::slice::from_ref(value)),
            Form::Sqlite(form) => form.equals(&self.qualified, binder, value),
            Form::Postgres(form) => form.equals(&self.qualified, binder, value),
        }
    }

    /// The condition that the field, or any item of it, is among `values`. However many they are, they
    /// are one parameter, so there is one statement to prepare.
    pub fn any_of(&self, binder: &mut Binder, values: &[Value]) -> String {
        match &self.form {
            Form::Sqlite(form) => form.any_of(&self.qualified, binder, values),
            Form::Postgres(form) => form.any_of(&self.qualified, binder, values),
        }
    }

    pub fn is_not_null(&self) -> String {
        format!("{} IS NOT NULL", self.qualified)
    }

    /// The condition that the field is on one side of `value`, by a sign such as `>=`.
    pub fn range(&self, binder: &mut Binder, sign: &str, value: &Value) -> String {
        match &self.form {
            Form::Sqlite(form) => form.range(&self.qualified, binder, sign, value),
            Form::Postgres(form) => form.range(&self.qualified, binder, sign, value),
        }
    }

    /// The SQL that stands for the value of a write, which is the parameter at `position`.
    pub fn placeholder(&self, position: usize) -> String {
        match &self.form {
            Form::Sqlite(_) => format!("${position}"),
            Form::Postgres(form) => format!("${position}::{}", form.written_type()),
        }
    }

    /// Tells the inspector which field a parameter is for, so that it can mask a secret one.
    pub fn mention(&self, value: &Value) {
        crate::timeline::mention(|| serde_json::json!({&self.field.name: value}));
    }

    /// Adds the value of a write to `binder`, and gives its position.
    pub fn bind_written(&self, binder: &mut Binder, value: &Value) -> usize {
        self.mention(value);
        binder.params.push(match &self.form {
            Form::Sqlite(form) => form.encode(value),
            Form::Postgres(_) => Dialect::Postgres.encode(self.field.of, value),
        });
        binder.params.len()
    }

    /// Why the column cannot take a value that the field's own rules allow, if it cannot.
    pub fn check(&self, value: &Value) -> Option<FieldError> {
        let (code, message) = match &self.form {
            _ if self.is_read_only() => {
                Some(("unknown_field", "is computed by the database".into()))
            }
            _ if value.is_null() || self.maker == Maker::Host => None,
            Form::Sqlite(form) => form.check(value),
            Form::Postgres(form) => form.check(value),
        }?;
        Some(FieldError::new(&self.field.name, code, message))
    }
}

/// A field error's code and message.
type Misfit = (&'static str, String);

fn inexact() -> Misfit {
    ("invalid_format", "cannot be stored exactly in its column".into())
}
