//! A checked endpoint of a resource.

use std::path::PathBuf;

use super::At;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    List,
    Get,
    Create,
    Update,
    Delete,
}

impl Action {
    pub fn names_a_row(self) -> bool {
        matches!(self, Action::Get | Action::Update | Action::Delete)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Method {
    Get,
    Post,
    Put,
    Patch,
    Delete,
}

impl Method {
    pub const NAMES: [(&str, Method); 5] = [
        ("GET", Method::Get),
        ("POST", Method::Post),
        ("PUT", Method::Put),
        ("PATCH", Method::Patch),
        ("DELETE", Method::Delete),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// A hook as a file names it, whichever of the three spellings it used.
#[derive(Clone, Debug)]
pub struct HookRef {
    /// From the app's root, without `./`.
    pub module: PathBuf,
    pub hook: String,
    pub at: At,
}

#[derive(Clone, Debug)]
pub struct Endpoint {
    /// The key under `endpoints`.
    pub name: String,
    pub at: At,
    pub action: Action,
    pub method: Method,
    /// With the version in front, and `:name` for each parameter.
    pub path: String,
    /// The fields that a client may send.
    pub input: Vec<String>,
    pub before: Vec<HookRef>,
    pub after: Vec<HookRef>,
}

impl Endpoint {
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.path.split('/').filter_map(|segment| segment.strip_prefix(':'))
    }

    /// The path with each parameter respelled by `spell`, which is given its position and name.
    pub fn pattern(&self, spell: impl Fn(usize, &str) -> String) -> String {
        let segments = self.path.split('/').enumerate();
        let spelled: Vec<_> = segments
            .map(|(i, part)| part.strip_prefix(':').map_or(part.into(), |name| spell(i, name)))
            .collect();
        spelled.join("/")
    }

    pub fn hooks(&self) -> impl Iterator<Item = &HookRef> {
        self.before.iter().chain(&self.after)
    }
}
