//! A statement as a trace and the inspector see it. With both off, this costs two checks.

use std::time::Instant;

use serde_json::{Value, json};
use tracing::Span;

use crate::schema::Row;
use crate::store::Database;
use crate::store::failure::Failure;
use crate::store::statement::Statement;
use crate::{timeline, trace};

/// The first rows of a result are looked through for secrets, which a later statement may be given.
const MENTIONED_ROWS: usize = 20;

pub struct Observed {
    span: Span,
    /// For the inspector: when it started, its text, and its parameters.
    step: Option<Box<(Instant, String, Value)>>,
}

/// The text of a statement has only placeholders, and no value.
pub fn span(database: &Database, sql: &str) -> Span {
    trace::statement(database.dialect().pick("sqlite", "postgresql"), sql)
}

impl Observed {
    pub fn start(database: &Database, statement: &Statement) -> Self {
        let sql = statement.sql.as_str();
        let step = timeline::is_on().then(|| {
            // A stored response is in Base64, in which no secret could be found.
            let is_shown = !sql.contains("_tenter_requests");
            Box::new((
                Instant::now(),
                sql.to_owned(),
                if is_shown { json!(statement.params) } else { Value::Null },
            ))
        });
        Self { span: span(database, sql), step }
    }

    pub fn end(self, outcome: &Result<Vec<Row>, Failure>) {
        if outcome.is_err() {
            trace::mark_failed(&self.span);
        }

        let Some((started, sql, params)) = self.step.map(|step| *step) else { return };
        for row in outcome.iter().flatten().take(MENTIONED_ROWS) {
            timeline::mention(|| row.clone().into());
        }
        timeline::query(started, sql, params);
    }
}
