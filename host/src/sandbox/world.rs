//! The versions of the `tenter:controller` WIT that this host links.
//!
//! wasmtime's linker looks an import up by its exact name, and failing that takes the newest
//! definition of that interface with the same major version. So a guest built for 1.0.0 always finds
//! what it was built for, and one built for 1.1.0 finds an unchanged interface under its 1.0.0 name.
//! The exports, `hooks` and `run`, have no version in their names and are checked by type alone, so
//! one `Controller` calls guests of every version.
//!
//! To add a minor version:
//!
//! 1. Put its WIT in a folder of its own. A released WIT never changes.
//! 2. Give it a `bindgen!` in `bindings.rs`, whose `with` maps the unchanged interfaces to the
//!    bindings that they already have, and implement the new ones under `imports/`.
//! 3. Add a variant to [`Version`] and to the end of [`Version::ALL`], and fill in the matches.
//!
//! Link only the interfaces that are new or have grown, each with its own `add_to_linker`: the
//! world's would define the unchanged ones twice, which is an error. One that has grown is linked
//! whole, since the linker never merges two versions of an interface.

use wasmtime::component::{HasSelf, Linker};

use super::bindings::{Controller, v1_1};
use super::state::State;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Version {
    V1_0_0,
    V1_1_0,
}

impl Version {
    /// Oldest first.
    pub const ALL: &[Self] = &[Self::V1_0_0, Self::V1_1_0];

    /// As an import's name spells it.
    fn number(self) -> &'static str {
        match self {
            Self::V1_0_0 => "1.0.0",
            Self::V1_1_0 => "1.1.0",
        }
    }

    pub fn wit(self) -> &'static str {
        match self {
            Self::V1_0_0 => include_str!("../../assets/wit/controller.wit"),
            Self::V1_1_0 => include_str!("../../assets/wit/1.1.0/controller.wit"),
        }
    }

    /// Defines the interfaces that this version brought.
    pub fn add_to_linker(self, linker: &mut Linker<State>) -> wasmtime::Result<()> {
        match self {
            Self::V1_0_0 => Controller::add_to_linker::<_, HasSelf<_>>(linker, |state| state),
            Self::V1_1_0 => {
                v1_1::jobs::add_to_linker::<_, HasSelf<_>>(linker, |state| state)?;
                v1_1::passwords::add_to_linker::<_, HasSelf<_>>(linker, |state| state)?;
                v1_1::tokens::add_to_linker::<_, HasSelf<_>>(linker, |state| state)?;
                v1_1::crypto::add_to_linker::<_, HasSelf<_>>(linker, |state| state)
            }
        }
    }

    /// The version that a core module was written for, going by the interfaces that it imports.
    pub fn of_imports(interfaces: &[&str]) -> Self {
        choose(Self::ALL, Self::number, interfaces)
    }
}

/// The newest of `versions` that one of `interfaces` names, or else the oldest.
fn choose<V: Copy>(versions: &[V], number: fn(V) -> &'static str, interfaces: &[&str]) -> V {
    let is_named = |version: &V| {
        interfaces.iter().any(|interface| version_in(interface) == Some(number(*version)))
    };
    versions.iter().copied().rfind(is_named).unwrap_or(versions[0])
}

/// The `1.0.0` of `tenter:controller/log@1.0.0`. Another package's version says nothing of ours.
fn version_in(interface: &str) -> Option<&str> {
    let (_, version) = interface.strip_prefix("tenter:controller/")?.split_once('@')?;
    Some(version)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(interfaces: &[&str]) -> &'static str {
        choose(&["1.0.0", "1.1.0", "1.2.0"], |number| number, interfaces)
    }

    #[test]
    fn a_module_gets_the_newest_version_that_it_names() {
        let old = "tenter:controller/context@1.0.0";
        let new = "tenter:controller/log@1.1.0";

        assert_eq!(chosen(&[old]), "1.0.0");
        assert_eq!(chosen(&[old, new]), "1.1.0");
        assert_eq!(chosen(&[new, old]), "1.1.0");
    }

    #[test]
    fn a_module_that_names_no_known_version_gets_the_oldest() {
        assert_eq!(chosen(&["env", "wasi_snapshot_preview1", "other:package/log@1.1.0"]), "1.0.0");
        assert_eq!(chosen(&["tenter:controller/log", "tenter:controller/log@2.0.0"]), "1.0.0");
        assert_eq!(Version::of_imports(&[]), Version::V1_0_0);
    }

    #[test]
    fn each_version_has_the_wit_of_its_number() {
        for version in Version::ALL {
            let package = format!("package tenter:controller@{};", version.number());
            assert!(version.wit().contains(&package), "{version:?}");
        }
    }
}
