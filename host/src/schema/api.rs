//! The outer shape of an API: where its routes are, and what its bodies are wrapped in.

use super::Resource;

/// The `api` section of `tenter.yaml`.
#[derive(Debug, Default)]
pub struct Api {
    /// In place of `/v{version}`.
    pub prefix: Option<String>,
    pub wrap: Wrap,
}

/// What one level says about a member of the body.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Wrapper {
    #[default]
    Unset,
    None,
    Member(String),
}

#[derive(Clone, Debug, Default)]
pub struct Wrap {
    pub input: Wrapper,
    pub one: Wrapper,
    pub many: Wrapper,
    pub total: Wrapper,
}

impl Wrapper {
    fn inherit(&mut self, wider: &Self) {
        if *self == Self::Unset {
            self.clone_from(wider);
        }
    }

    fn or<'a>(&'a self, usual: Option<&'a str>) -> Option<&'a str> {
        match self {
            Self::Unset => usual,
            Self::None => None,
            Self::Member(name) => Some(name),
        }
    }
}

impl Wrap {
    /// Takes from a wider level whatever this one leaves unset.
    pub fn inherit(&mut self, wider: &Self) {
        self.input.inherit(&wider.input);
        self.one.inherit(&wider.one);
        self.many.inherit(&wider.many);
        self.total.inherit(&wider.total);
    }

    pub fn input(&self) -> Option<&str> {
        self.input.or(None)
    }

    pub fn one(&self) -> Option<&str> {
        self.one.or(Some("data"))
    }

    pub fn many(&self) -> Option<&str> {
        self.many.or(Some("data"))
    }

    /// A bare list has no room for one.
    pub fn total(&self) -> Option<&str> {
        self.many().and(self.total.or(None))
    }

    /// Whether a list has a `meta`. If not, its next page is in a `Link` header.
    pub fn has_meta(&self) -> bool {
        self.many().is_some() && self.total().is_none()
    }
}

impl Api {
    /// Moves a resource's endpoints under the prefix, and gives them the wrapping that they leave unset.
    pub fn mount(&self, resource: &mut Resource) {
        let version = resource.version.to_string();
        for endpoint in &mut resource.endpoints {
            endpoint.wrap.inherit(&self.wrap);

            if let Some(prefix) = &self.prefix {
                endpoint.path.replace_range(
                    .."/v".len() + version.len(),
                    &prefix.replace("{version}", &version),
                );
            }
            if endpoint.path.is_empty() {
                endpoint.path.push('/');
            }
        }
    }
}
