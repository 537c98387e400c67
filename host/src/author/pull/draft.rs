//! What the resource file of one table will say.

use super::Pulled;
use super::names::{Names, is_secret};
use crate::store::Access;
use crate::store::survey::{ForeignKey, SurveyedColumn, SurveyedTable};

pub struct Draft {
    pub name: String,
    pub table: String,
    pub fields: Vec<DraftField>,
    pub relations: Vec<DraftRelation>,
    pub foreign_keys: Vec<ForeignKey>,
    pub access: Access,
    /// Those of its fields and relations.
    pub names: Names,
}

pub struct DraftField {
    pub name: String,
    pub column: SurveyedColumn,
    pub is_primary: bool,
    pub is_sensitive: bool,
    /// As `resource.field`.
    pub reference: Option<String>,
    pub on_delete: Option<&'static str>,
}

pub struct DraftRelation {
    pub name: String,
    pub resource: String,
    pub side: Side,
    /// The field that holds the reference.
    pub key: String,
}

pub enum Side {
    BelongsTo,
    HasMany,
    /// The relation's key is the field of `through` that points here.
    ManyToMany {
        through: String,
        foreign_key: String,
    },
}

impl Draft {
    pub fn new(
        name: String,
        table_name: String,
        table: SurveyedTable,
        access: Access,
        pulled: &mut Pulled,
    ) -> Self {
        for (column, why) in &table.left_out {
            pulled.pass_over(&format!("{table_name}.{column}"), why);
        }

        let mut names = Names::default();
        let field_names = names.take_all(table.columns.iter().map(|column| column.name.as_str()));
        let field = |(column, name): (SurveyedColumn, String)| DraftField {
            name,
            is_primary: table.key.contains(&column.name),
            is_sensitive: is_secret(&column.name, column.rules.kind),
            reference: None,
            on_delete: None,
            column,
        };
        let mut fields: Vec<_> = table.columns.into_iter().zip(field_names).map(field).collect();

        // A key shows in paths and cursors.
        let is_usable = |field: &&DraftField| {
            field.is_primary && !field.is_sensitive && field.column.rules.kind.is_scalar()
        };
        if fields.iter().filter(is_usable).count() < table.key.len() {
            let why = "it has a secret or a type that no key can, so the table has only a `list`";
            pulled.pass_over(&format!("the key of {table_name}"), why);
            fields.iter_mut().for_each(|field| field.is_primary = false);
        }

        Self {
            name,
            table: table_name,
            fields,
            relations: Vec::new(),
            foreign_keys: table.foreign_keys,
            access,
            names,
        }
    }

    pub fn key(&self) -> impl Iterator<Item = &DraftField> {
        self.fields.iter().filter(|field| field.is_primary)
    }
}
