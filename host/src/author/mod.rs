//! What the commands for authors do: start an app, build its modules, and describe it to their editor.
//!
//! Each module stands alone. Read `starter.rs` first, which is `tenter init`.

pub mod build;
pub mod pull;
pub mod starter;
pub mod types;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
#[value(rename_all = "lower")]
pub enum Language {
    #[default]
    Rust,
    #[value(aliases = ["ts", "javascript", "js"])]
    TypeScript,
    #[value(alias = "py")]
    Python,
    Go,
    C,
    #[value(alias = "as")]
    AssemblyScript,
}

impl Language {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}
