//! What PostgreSQL's errors mean, by their SQLSTATE.

use sqlx::postgres::PgDatabaseError;

use crate::error::{Detail, Error};
use crate::store::failure::{Failure, Rule, Violation};

/// Connection faults, scarce resources, the operator, I/O, and our own idle limit.
const PASSING: [&str; 5] = ["08", "53", "57", "58", "25P03"];

/// The error's detail, and what its message quotes after a colon, may be a row's sensitive values, so
/// neither goes further.
pub fn failure(error: sqlx::Error) -> Failure {
    let Some(refusal) =
        error.as_database_error().and_then(|error| error.try_downcast_ref::<PgDatabaseError>())
    else {
        return Failure::of_driver(error);
    };
    let cause =
        format!("PostgreSQL: {}", refusal.message().split(": \"").next().unwrap_or_default());

    let rule = match refusal.code() {
        "40001" | "40P01" => return Error::rerun(cause).into(),
        _ if matches!(refusal.routine(), Some("exec_stmt_raise" | "exec_stmt_assert")) => {
            return raised(refusal).into();
        }
        "23505" => Rule::Unique,
        "23503" | "23001" => Rule::ForeignKey,
        "23502" => Rule::NotNull,
        "23514" => Rule::Check,
        "23P01" => Rule::Exclusion,
        "22001" | "22003" | "22007" | "22008" | "22009" | "22015" | "22P02" | "22021" | "2200N"
        | "54000" => Rule::Type,
        "25006" => return Failure::ReadOnly(cause),
        // A standby's refusal of a serializable transaction.
        "0A000" if refusal.routine() == Some("call_enum_check_hook") => {
            return Failure::ReadOnly(cause);
        }
        "0A000" | "42883" | "42804" => return Failure::Outdated(cause),
        "55P03" => return Error::unavailable(cause).with(Detail::Locked).into(),
        code if PASSING.iter().any(|class| code.starts_with(class)) => {
            return Error::unavailable(cause).into();
        }
        _ => return Error::internal(cause).into(),
    };

    // An error from inside a function is about some other table's columns.
    let is_nested = refusal.r#where().is_some_and(|context| context.contains("function"));
    let columns = match rule {
        _ if is_nested => Vec::new(),
        Rule::Unique => key_columns(refusal),
        _ => refusal.column().map(String::from).into_iter().collect(),
    };
    Violation {
        constraint: refusal.constraint().map(String::from),
        columns,
        domain: refusal.data_type().map(String::from),
        ..Violation::new(rule, &cause)
    }
    .into()
}

/// From "Key (org_id, email)=(…) already exists."
fn key_columns(refusal: &PgDatabaseError) -> Vec<String> {
    let key = refusal.detail().and_then(|detail| detail.split_once(")=(")?.0.split_once('('));
    let names = key.map(|(_, names)| names).filter(|names| !names.contains('('));
    names
        .into_iter()
        .flat_map(|names| names.split(", "))
        .map(|name| name.trim_matches('"').into())
        .collect()
}

/// A RAISE, whose context is "PL/pgSQL function check_stock() line 3 at RAISE".
fn raised(refusal: &PgDatabaseError) -> Violation {
    let function = || refusal.r#where()?.split_once('(')?.0.rsplit(' ').next();
    Violation {
        constraint: refusal.constraint().or_else(function).map(String::from),
        ..Violation::new(Rule::Trigger, refusal.message())
    }
}
