//! Finds and reads the files of an app.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::schema::{At, Code, Report};

/// The folder for what the host itself writes, made if need be, and readable by its owner alone.
pub fn data_folder(root: &Path) -> io::Result<PathBuf> {
    let folder = root.join(".tenter");
    if !folder.is_dir() {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&folder)?;
        fs::write(folder.join(".gitignore"), "*\n")?;
    }
    Ok(folder)
}

/// Reads a regular file of at most `limit` bytes. A pipe or a device could block for ever.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let about = fs::metadata(path)?;
    if !about.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if about.len() > limit {
        return Err(io::Error::other(format!("it is larger than {} MiB", limit >> 20)));
    }
    let mut bytes = Vec::with_capacity(about.len() as usize);
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Hidden files and editors' backups are not resources.
pub fn is_resource_file(name: &str) -> bool {
    let name = name.to_lowercase();
    !name.starts_with(['.', '#', '~']) && (name.ends_with(".yaml") || name.ends_with(".yml"))
}

/// The name and content of each resource file, in the order of their names.
pub fn resource_files(root: &Path, report: &Report) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(root.join("resources")).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries
        .map(|entry| entry.file_name())
        .filter(|name| is_resource_file(&name.to_string_lossy()))
        .collect();
    names.sort();
    if names.is_empty() {
        let message = format!("there is no resource file in {}", root.join("resources").display());
        report.error(Code::TN012, &At::start_of("resources", String::new()), message);
    }
    let read_one = |name| {
        let path = Path::new("resources").join(name);
        let name = path.display().to_string();
        match read(&root.join(path), 4 << 20) {
            Ok(bytes) => Some((name, bytes)),
            Err(error) => report.refuse(
                Code::TN001,
                &At::start_of(&name, String::new()),
                format!("cannot read the file: {error}"),
            ),
        }
    };
    names.into_iter().filter_map(read_one).collect()
}
