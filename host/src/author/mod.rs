//! What the commands for authors do: start an app, build its modules, and describe it to their editor.
//!
//! Each module stands alone. Read `starter.rs` first, which is `tenter init`.

pub mod build;
pub mod editor;
mod embedded;
pub mod pull;
pub mod script;
pub mod starter;
pub mod types;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
#[value(rename_all = "lower")]
pub enum Language {
    #[default]
    Rust,
    #[value(alias = "ts")]
    TypeScript,
    #[value(alias = "js")]
    JavaScript,
    #[value(alias = "py")]
    Python,
    #[value(alias = "rb")]
    Ruby,
    Php,
    Lua,
    Go,
    C,
    #[value(alias = "as")]
    AssemblyScript,
}

impl Language {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The language whose SDK and types it uses.
    pub fn sdk(self) -> Self {
        if self == Self::JavaScript { Self::TypeScript } else { self }
    }
}
