//! What a module's grants let it see of the app's records.

use std::sync::Arc;

use serde_json::Value;

use super::imports::errors::missing_grant;
use crate::error::Result;
use crate::schema::{Field, Join, ModuleSettings, ReadPolicy, Related, Resource, Resources, Row};
use crate::store::{Session, Shown, Viewer};

impl ReadPolicy for ModuleSettings {
    /// A grant to write allows reading too.
    fn check_resource(&self, name: &str) -> Result<()> {
        if self.read.contains_key(name) || self.write.contains_key(name) {
            return Ok(());
        }
        Err(missing_grant("read", name))
    }

    fn check_field(&self, resource: &Resource, field: &Field) -> Result<()> {
        if !field.sensitive {
            return Ok(());
        }

        let name = format!("{}.{}", resource.name, field.name);
        if !self.sensitive.contains_key(&name) {
            return Err(missing_grant("sensitive", &name));
        }
        Ok(())
    }
}

/// `row`, less the fields that the module may not see.
pub fn shown(settings: &ModuleSettings, resource: &Resource, mut row: Row) -> Value {
    let is_shown = |field: &Field| !field.implied && settings.check_field(resource, field).is_ok();
    row.retain(|name, _| resource.column(name).is_some_and(is_shown));
    row.into()
}

/// A module that follows relations. Its grants were checked as its query was read.
pub struct GuestViewer<'a> {
    pub session: &'a mut Session,
    pub settings: &'a ModuleSettings,
    pub resources: &'a Resources,
}

impl Viewer for GuestViewer<'_> {
    fn session(&mut self) -> &mut Session {
        self.session
    }

    async fn reach(&mut self, join: &Arc<Join>) -> Result<Related> {
        Ok(Related::all(join))
    }

    fn screens(&self, _: &Join) -> bool {
        false
    }

    async fn show(&mut self, join: &Join, rows: Vec<Row>) -> Result<Vec<Shown>> {
        let Some(resource) = self.resources.named(&join.resource) else { return Ok(Vec::new()) };
        let show = |row: Row| Shown {
            key: row[&join.there].clone(),
            row: shown(self.settings, resource, row),
        };
        Ok(rows.into_iter().map(show).collect())
    }
}
