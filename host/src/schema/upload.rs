//! A checked `upload`: the field that takes a file, where the file is kept, and which files are allowed.

use super::{At, covers_media};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Storage {
    Local,
    S3,
    Gcs,
    Azure,
}

impl Storage {
    pub const NAMES: [(&str, Storage); 4] = [
        ("local", Storage::Local),
        ("s3", Storage::S3),
        ("gcs", Storage::Gcs),
        ("azure", Storage::Azure),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Storage::Local => "local",
            Storage::S3 => "s3",
            Storage::Gcs => "gcs",
            Storage::Azure => "azure",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Upload {
    pub field: String,
    pub at: At,
    pub storage: Storage,
    pub max_bytes: u64,
    /// Extensions, media types or `image/*`, in lower case. Empty allows any.
    pub types: Vec<String>,
}

impl Upload {
    /// The fields that describe a file, where the schema has them: its name, media type and size.
    pub fn companions(field: &str) -> [String; 3] {
        ["filename", "mime_type", "size"].map(|part| format!("{field}_{part}"))
    }

    pub fn allows(&self, filename: &str, media_type: &str) -> bool {
        let fits = |wanted: &String| {
            if wanted.contains('/') || wanted.ends_with('*') {
                return covers_media(wanted, media_type);
            }
            // A browser names a file that a script has made `blob`, so its media type counts too.
            let subtype = if wanted == "jpg" { "jpeg" } else { wanted };
            filename.to_lowercase().ends_with(&format!(".{wanted}"))
                || !filename.contains('.') && media_type.ends_with(&format!("/{subtype}"))
        };
        self.types.is_empty() || self.types.iter().any(fits)
    }
}
