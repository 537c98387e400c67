//! One step of a migration.

use std::fmt;

use super::record::ColumnRecord;
use super::shape::{ColumnShape, IndexShape};
use crate::store::search::SearchIndex;

#[derive(Clone, Debug)]
pub struct Step {
    pub table: String,
    pub change: Change,
}

#[derive(Clone, Debug)]
pub enum Change {
    /// Removes a foreign key. On SQLite the constraint has no name.
    Unlink {
        column: String,
        constraint: String,
    },
    DropIndex(String),
    CreateTable,
    DropColumn(String),
    Rename {
        old: String,
        new: String,
    },
    AddColumn(ColumnShape),
    /// To another type, or to fewer enum values.
    Convert {
        old: ColumnRecord,
        new: ColumnShape,
    },
    SetDefault(ColumnShape),
    Require(ColumnShape),
    Relax(String),
    CreateIndex(IndexShape),
    CreateSearch(SearchIndex),
    Link(ColumnShape),
    DropTable,
}

/// In the order in which they are applied. Every table finishes one before any starts the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Unlink,
    DropIndexes,
    Names,
    Columns,
    Indexes,
    Link,
}

impl Change {
    pub fn stage(&self) -> Stage {
        match self {
            Change::Unlink { .. } => Stage::Unlink,
            Change::DropIndex(_) => Stage::DropIndexes,
            Change::CreateTable | Change::DropColumn(_) | Change::Rename { .. } => Stage::Names,
            Change::CreateIndex(_) | Change::CreateSearch(_) => Stage::Indexes,
            Change::Link(_) | Change::DropTable => Stage::Link,
            _ => Stage::Columns,
        }
    }

    pub fn is_destructive(&self) -> bool {
        match self {
            Change::AddColumn(column) => column.required && column.default.is_none(),
            Change::DropColumn(_)
            | Change::Convert { .. }
            | Change::Require(_)
            | Change::DropTable => true,
            _ => false,
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = &self.table;
        match &self.change {
            Change::CreateTable => write!(f, "create the table {table}"),
            Change::DropTable => write!(f, "drop the table {table}, which no resource declares"),

            Change::AddColumn(column) if self.change.is_destructive() => {
                write!(f, "add {table}.{}, required with no default", column.name)
            }
            Change::AddColumn(column) => write!(f, "add {table}.{}", column.name),
            Change::Rename { old, new } => write!(f, "rename {table}.{old} to {new}"),
            Change::DropColumn(name) => write!(f, "drop {table}.{name}"),

            Change::Convert { new, .. } if new.values.is_empty() => {
                write!(f, "convert {table}.{} to {}", new.name, new.of.kind.name())
            }
            Change::Convert { new, .. } => {
                let values = new.values.join(", ");
                write!(
                    f,
                    "narrow {table}.{} to {values}; any other value becomes the default",
                    new.name
                )
            }
            Change::SetDefault(column) => {
                write!(f, "change the default of {table}.{}", column.name)
            }
            Change::Require(column) => {
                write!(f, "forbid null in {table}.{}; any null becomes the default", column.name)
            }
            Change::Relax(name) => write!(f, "allow null in {table}.{name}"),

            Change::CreateIndex(index) => {
                let uniquely = if index.unique { ", uniquely" } else { "" };
                let how = match index.is_plain {
                    _ if !index.folded.is_empty() => ", in any letter case",
                    true => "",
                    false => ", by value",
                };
                let among = if index.predicate.is_some() { ", but for deleted rows" } else { "" };
                write!(f, "index {table} by {}{uniquely}{how}{among}", index.columns.join(", "))
            }
            Change::CreateSearch(index) => {
                write!(f, "index the words of {table} in {}", index.columns.join(", "))
            }
            Change::DropIndex(name) => write!(f, "remove the index {name} of {table}"),

            Change::Link(column) => write!(f, "enforce the reference {table}.{}", column.name),
            Change::Unlink { column, .. } => {
                write!(f, "stop enforcing the reference {table}.{column}")
            }
        }
    }
}
