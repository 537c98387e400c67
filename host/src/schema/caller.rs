//! Who is calling, and which rows that gives them.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Condition, Field, Op, Resource, Row};
use crate::error::{self, Detail, Error, Result};

/// A job keeps its caller in this form, so it is part of the stored format. One from format 1, or from a
/// context that someone wrote by hand, has no `roles` or `claims`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct User {
    pub id: String,
    /// The first of the roles.
    pub role: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roles: Option<Vec<String>>,
    pub tenant_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub claims: Option<Value>,
}

/// Whose rows a caller sees, in a resource that has a `tenant_key`.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Tenancy {
    #[default]
    Nobody,
    /// The tenant as the token spells it. Each resource reads that as the type of its own key.
    One(String),
    All,
}

impl Tenancy {
    pub fn of(user: Option<&User>) -> Self {
        match user {
            Some(user) if user.roles().iter().any(|role| role == "super_admin") => Tenancy::All,
            user => {
                user.and_then(User::tenant).map_or(Tenancy::Nobody, |id| Tenancy::One(id.into()))
            }
        }
    }
}

impl User {
    pub fn roles(&self) -> &[String] {
        let only = if self.role.as_deref() == Some("") { &[] } else { self.role.as_slice() };
        self.roles.as_deref().unwrap_or(only)
    }

    pub fn tenant(&self) -> Option<&str> {
        self.tenant_id.as_deref().filter(|id| !id.is_empty())
    }

    /// The isolation key of whoever sees every tenant.
    pub const ALL_TENANTS: &str = "*";

    /// The same for two callers only if one may be left with the other's data.
    pub fn isolation_key(user: Option<&Self>) -> String {
        match Tenancy::of(user) {
            Tenancy::All => Self::ALL_TENANTS.into(),
            _ => user
                .and_then(|user| user.tenant_id.as_ref())
                .map(|tenant| format!("={tenant}"))
                .unwrap_or_default(),
        }
    }
}

/// An endpoint's `auth`. The default lets nobody in.
#[derive(Clone, Debug, Default)]
pub struct Auth {
    pub public: bool,
    /// Whether any good token will do.
    pub signed_in: bool,
    pub roles: Vec<String>,
    pub owner: bool,
}

/// The rows that an endpoint opens to a caller, within their tenant.
#[derive(Clone, Debug, PartialEq)]
pub enum RowAccess {
    Any,
    /// Those whose `created_by` is this. With no value, that is none.
    Own(Option<Value>),
}

impl RowAccess {
    /// What narrows a list to these rows.
    pub fn condition(&self) -> Option<Condition> {
        let RowAccess::Own(id) = self else { return None };
        Some(match id {
            Some(id) => Condition::exact("created_by", Op::Eq, id.clone()),
            None => Condition::Any(Vec::new()),
        })
    }

    pub fn check(&self, row: &Row) -> Result<()> {
        match self {
            RowAccess::Own(id) if id.is_none() || row.get("created_by") != id.as_ref() => {
                Err(Error::new(error::Kind::Forbidden))
            }
            _ => Ok(()),
        }
    }
}

impl Auth {
    /// As a file would list it.
    pub fn words(&self) -> Vec<&str> {
        let mut words = Vec::new();
        if self.public {
            words.push("public");
        }
        if self.signed_in {
            words.push("signed_in");
        }
        words.extend(self.roles.iter().map(String::as_str));
        if self.owner {
            words.push("owner");
        }
        words
    }

    /// Whether the caller gets in without owning anything.
    pub fn check_role(&self, user: Option<&User>) -> Result<()> {
        match user {
            _ if self.public => Ok(()),
            None => Err(Error::new(error::Kind::Unauthorized)),
            Some(_) if self.signed_in => Ok(()),
            Some(user) if user.roles().iter().any(|role| self.roles.contains(role)) => Ok(()),
            Some(user) => Err(Error::new(error::Kind::Forbidden).with(Detail::Role {
                required: self.words().join(", "),
                current: user.roles().join(", "),
            })),
        }
    }
}

impl Resource {
    /// Lets a caller in, or refuses them, before any row is known.
    pub fn authorize(&self, auth: &Auth, user: Option<&User>) -> Result<RowAccess> {
        let row_access = match (auth.check_role(user), user) {
            (Ok(()), _) => RowAccess::Any,
            (Err(_), Some(user)) if auth.owner => RowAccess::Own(self.owner_value(user)),
            (Err(error), _) => return Err(error),
        };

        let tenancy = Tenancy::of(user);
        if let Some(field) = self.tenant_field()
            && tenancy != Tenancy::All
            && self.tenant_value(&tenancy).is_none()
        {
            let cause = format!("the caller has no tenant that is a valid {}", field.kind().name());
            return Err(Error::new(error::Kind::Forbidden).because(cause));
        }
        Ok(row_access)
    }

    pub fn tenant_field(&self) -> Option<&Field> {
        self.column(self.tenant_key.as_ref()?)
    }

    pub fn is_tenant_key(&self, field: &Field) -> bool {
        self.tenant_key.as_ref() == Some(&field.name)
    }

    /// What the tenant key holds in the rows of this one tenant, if any row can be theirs.
    pub fn tenant_value(&self, tenancy: &Tenancy) -> Option<Value> {
        let Tenancy::One(tenant) = tenancy else { return None };
        self.tenant_field()?.kind().parse(tenant)
    }

    fn owner_value(&self, user: &User) -> Option<Value> {
        self.column("created_by")?.kind().parse(&user.id)
    }

    /// Refuses a row, or a change, that names a tenant other than the caller's.
    pub fn check_tenant(&self, row: &Row, tenancy: &Tenancy) -> Result<()> {
        let Some(key) = self.tenant_key.as_ref().filter(|_| *tenancy != Tenancy::All) else {
            return Ok(());
        };
        match self.tenant_value(tenancy) {
            Some(own) if row.get(key).is_none_or(|named| *named == own) => Ok(()),
            _ => {
                Err(Error::new(error::Kind::Forbidden)
                    .because("the row is not in the caller's tenant"))
            }
        }
    }

    /// Whether `change` names another tenant than `row` has.
    pub fn moves_tenant(&self, row: &Row, change: &Row) -> bool {
        let Some(key) = &self.tenant_key else { return false };
        row.get(key).is_some_and(|old| change.get(key).is_some_and(|new| old != new))
    }

    /// Gives a new row the caller's tenant and the caller as its owner, unless it names them.
    pub fn claim(&self, row: &mut Row, user: Option<&User>) -> Result<()> {
        let Some(user) = user else { return Ok(()) };
        if let Some(field) = self.tenant_field()
            && let Some(tenant) = user.tenant().and_then(|tenant| field.kind().parse(tenant))
        {
            row.entry(&field.name).or_insert(tenant);
        }

        if let Some(field) = self.column("created_by").filter(|_| !row.contains_key("created_by")) {
            let unfit = || {
                Error::forbidden(format!(
                    "The token's `sub` must be a valid {} to own a record",
                    field.kind().name()
                ))
            };
            row.insert(field.name.clone(), self.owner_value(user).ok_or_else(unfit)?);
        }
        Ok(())
    }
}
