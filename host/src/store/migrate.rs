//! Creates the tables of an app, and refuses a database whose tables differ from its resources.

use std::sync::Arc;

use super::statement::{Column, Param, Statement, commas, quote};
use super::{Database, Session};
use crate::error::{Error, Result};
use crate::schema::{Field, Kind, Resource};

impl Database {
    pub async fn migrate(&self, resources: &[Arc<Resource>]) -> Result<()> {
        let mut session = Session::new(self, true);
        let columns = [Column::new("sql", Kind::String)];
        for resource in resources {
            let wanted = format!(
                "CREATE TABLE {} ({})",
                quote(&resource.name),
                commas(resource.columns().map(definition))
            );
            let name = vec![Param::Text(resource.name.clone())];
            match session
                .read(Statement::new(
                    "SELECT sql FROM sqlite_schema WHERE name = $1",
                    name,
                    &columns,
                ))
                .await?
                .pop()
            {
                None => drop(session.write(Statement::new(wanted, Vec::new(), &[])).await?),
                Some(stored) if stored["sql"] == wanted => {}
                Some(_) => {
                    return Err(Error::internal(format!(
                        "changing the table `{}` is not supported yet",
                        resource.name
                    )));
                }
            }
        }
        session.commit().await
    }
}

fn definition(field: &Field) -> String {
    let class = match field.kind() {
        Kind::Integer | Kind::Boolean => "INTEGER",
        Kind::Number => "REAL",
        _ => "TEXT",
    };
    let clauses = [
        (field.primary, " PRIMARY KEY"),
        (field.is_serial(), " AUTOINCREMENT"),
        (!field.admits_null, " NOT NULL"),
        (field.unique, " UNIQUE"),
    ];
    let clauses: String =
        clauses.iter().filter(|(applies, _)| *applies).map(|(_, sql)| *sql).collect();
    format!("{} {class}{clauses}", quote(&field.name))
}
