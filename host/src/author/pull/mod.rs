//! Resource files from the tables of a database: `draft.rs` decides what each says, `links.rs` ties
//! them together, and `yaml.rs` writes one out.

mod draft;
mod links;
mod names;
mod yaml;

use self::draft::Draft;
use self::names::Names;
use crate::schema::{self, Report, Resource};
use crate::store::Access;
use crate::store::survey::Surveyed;

#[derive(Default)]
pub struct Pulled {
    /// The name and the text of each new resource.
    pub resources: Vec<(String, String)>,
    /// What was left out, and why.
    pub passed_over: Vec<String>,
}

/// `served` are the resources that the app already has, and `taken` the names of its resource files.
pub fn pull(
    tables: Vec<Surveyed>,
    served: &[Resource],
    taken: &[String],
    access: Access,
) -> Pulled {
    let mut pulled = Pulled::default();
    let mut usable = Vec::new();
    for Surveyed { name, table } in tables {
        let own = served.iter().find(|resource| resource.table.eq_ignore_ascii_case(&name));
        let file = taken
            .iter()
            .find(|file| **file == name && served.iter().all(|resource| resource.name != name));
        match (table, own, file) {
            (_, Some(resource), _) => {
                pulled.pass_over(&name, format!("{} already serves it", resource.at.source.name))
            }
            (_, _, Some(file)) => {
                pulled.pass_over(&name, format!("resources/{file}.yaml is already there"))
            }
            (Err(reason), ..) => pulled.pass_over(&name, reason),
            (Ok(table), ..) => usable.push((name, table)),
        }
    }

    let mut names = Names::without(served.iter().map(|resource| &resource.name).chain(taken));
    let resource_names = names.take_all(usable.iter().map(|(name, _)| name.as_str()));
    let mut drafts = Vec::new();
    for ((table_name, table), name) in usable.into_iter().zip(resource_names) {
        let draft = Draft::new(name, table_name, table, access, &mut pulled);
        match fault_in(&draft) {
            Some(fault) => pulled.pass_over(&draft.table, fault),
            None => drafts.push(draft),
        }
    }

    links::add(&mut drafts, served, &mut pulled);
    pulled.resources =
        drafts.iter().map(|draft| (draft.name.clone(), yaml::write(draft))).collect();
    pulled
}

impl Pulled {
    fn pass_over(&mut self, what: &str, why: impl std::fmt::Display) {
        self.passed_over.push(format!("{what}: {why}"));
    }
}

/// Why `check` would refuse the draft's file, as it would one with no fields or too many.
fn fault_in(draft: &Draft) -> Option<String> {
    let report = Report::default();
    schema::parse_resource("", yaml::write(draft).as_bytes(), &report);
    report.errors().into_iter().next().map(|fault| fault.message)
}
