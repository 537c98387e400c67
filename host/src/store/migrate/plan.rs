//! The steps from the tables that there are to the tables that an app needs.

use std::fmt;

use super::Consent;
use super::diff::{columns, indexes, links};
use super::inspect;
use super::shape::{ColumnShape, IndexShape, Shape};
use crate::error::Result;
use crate::store::connection::Connection;

/// In the order in which they are applied.
#[derive(Clone, Debug)]
pub enum Change {
    Unlink(String, String),
    DropIndex(String),
    CreateTable,
    Rename(String, String),
    DropColumn(String),
    AddColumn(ColumnShape),
    /// To another type, or to fewer enum values. The column's old form comes first.
    Convert(Box<ColumnShape>, ColumnShape),
    SetDefault(ColumnShape),
    Require(ColumnShape),
    Relax(String),
    CreateIndex(IndexShape),
    CreateSearch(Vec<String>),
    Link(ColumnShape),
    DropTable,
}

impl Change {
    pub fn stage(&self) -> u8 {
        match self {
            Change::Unlink(..) | Change::DropIndex(_) => 0,
            Change::CreateIndex(_) | Change::CreateSearch(_) => 2,
            Change::Link(_) | Change::DropTable => 3,
            _ => 1,
        }
    }

    pub(super) fn is_destructive(&self) -> bool {
        match self {
            Change::AddColumn(column) => column.required && column.default.is_none(),
            change => matches!(
                change,
                Change::DropColumn(_)
                    | Change::Convert(..)
                    | Change::Require(_)
                    | Change::DropTable
            ),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    pub table: String,
    pub change: Change,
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
            Change::Rename(old, new) => write!(f, "rename {table}.{old} to {new}"),
            Change::DropColumn(name) => write!(f, "drop {table}.{name}"),
            Change::Convert(_, new) if new.values.is_empty() => {
                write!(f, "convert {table}.{} to {}", new.name, new.of.kind.name())
            }
            Change::Convert(_, new) => write!(
                f,
                "narrow {table}.{} to {}; any other value becomes the default",
                new.name,
                new.values.join(", ")
            ),
            Change::SetDefault(column) => {
                write!(f, "change the default of {table}.{}", column.name)
            }
            Change::Require(column) => {
                write!(f, "forbid null in {table}.{}; any null becomes the default", column.name)
            }
            Change::Relax(name) => write!(f, "allow null in {table}.{name}"),
            Change::CreateIndex(index) => write!(
                f,
                "index {table} by {}{}",
                index.fields.join(", "),
                if index.unique { ", uniquely" } else { "" }
            ),
            Change::CreateSearch(fields) => {
                write!(f, "index the words of {table} in {}", fields.join(", "))
            }
            Change::DropIndex(name) => write!(f, "remove the index {name} of {table}"),
            Change::Link(column) => write!(f, "enforce the reference {table}.{}", column.name),
            Change::Unlink(field, _) => write!(f, "stop enforcing the reference {table}.{field}"),
        }
    }
}

pub struct Plan {
    pub(super) shapes: Vec<Shape>,
    steps: Vec<Step>,
    pub applied: bool,
}

impl Plan {
    pub(super) async fn make(connection: &mut Connection<'_>, shapes: &[Shape]) -> Result<Self> {
        let (recorded, dialect, mut steps) =
            (inspect::recorded(connection).await?, connection.dialect(), Vec::new());
        for shape in shapes {
            let known = recorded
                .iter()
                .find(|(name, _)| *name == shape.name)
                .map(|(_, columns)| &columns[..])
                .unwrap_or_default();
            let actual = inspect::table(connection, &shape.name).await?;
            let mut changes = actual.as_ref().map_or(Ok(vec![Change::CreateTable]), |actual| {
                columns(shape, actual, known, dialect)
            })?;
            changes.extend(indexes(shape, actual.as_ref()));
            changes.extend(links(shape, actual.as_ref(), dialect));
            steps.extend(
                changes.into_iter().map(|change| Step { table: shape.name.clone(), change }),
            );
        }
        let gone = recorded.into_iter().filter(|(name, _)| {
            !shapes.iter().any(|shape| shape.name.to_lowercase() == name.to_lowercase())
        });
        steps.extend(gone.map(|(table, _)| Step { table, change: Change::DropTable }));
        steps.sort_by_key(|step| step.change.stage());
        Ok(Self { shapes: shapes.into(), steps, applied: false })
    }

    /// The steps that this consent covers, if the plan is applied at all.
    pub fn steps(&self, consent: Consent) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| {
            consent != Consent::Lossless || !matches!(step.change, Change::DropTable)
        })
    }

    /// Whether the app cannot be served without a step that may lose data.
    pub fn needs_consent(&self) -> bool {
        self.steps(Consent::Lossless).any(|step| step.change.is_destructive())
    }

    /// Whether a request that began on the old schema could fail on the new one.
    pub fn breaks_requests(&self) -> bool {
        self.steps
            .iter()
            .any(|step| matches!(step.change, Change::Rename(..) | Change::DropIndex(_)))
    }

    /// The tables that are kept though no resource declares them.
    pub fn orphans(&self) -> impl Iterator<Item = &str> {
        self.steps
            .iter()
            .filter(|step| matches!(step.change, Change::DropTable))
            .map(|step| &*step.table)
    }

    pub fn refusal(&self) -> String {
        format!(
            "the schema change could lose data, so nothing was changed:\n{self}To go ahead, run: tenter migrate --allow-destructive"
        )
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().try_for_each(|step| {
            writeln!(
                f,
                "  - {step}{}",
                if step.change.is_destructive() { " (destructive)" } else { "" }
            )
        })
    }
}
