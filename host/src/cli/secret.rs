//! The secret that signs tokens.

use std::io::Write;

use anyhow::{Context, Result};

use super::project::Project;

const MIN_SECRET_BYTES: usize = 32;

/// 32 random bytes, in hexadecimal.
pub fn random_secret() -> String {
    blake3::Hash::from(rand::random::<[u8; 32]>()).to_string()
}

impl Project {
    /// `JWT_SECRET`, if it is set.
    pub fn given_secret(&self) -> Option<String> {
        let secret = self.env.get("JWT_SECRET")?;
        if secret.len() < MIN_SECRET_BYTES {
            tracing::warn!("JWT_SECRET is under {MIN_SECRET_BYTES} bytes, so it may be guessed");
        }
        Some(secret)
    }

    /// The app's own secret, made on first use, for a host that only this machine can reach.
    pub fn local_secret(&self) -> Result<String> {
        let folder = self.data_folder()?;
        let path = folder.join("secret");
        if !path.exists() {
            // A temporary file is private, and of two commands that race, only one gets to name theirs.
            let mut file = tempfile::NamedTempFile::new_in(&folder)
                .context("JWT_SECRET is not set, and a local secret cannot be made")?;
            file.write_all(random_secret().as_bytes())?;
            file.as_file().sync_all()?;
            file.persist_noclobber(&path).ok();
        }

        let secret = std::fs::read_to_string(&path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        anyhow::ensure!(
            secret.trim().len() >= MIN_SECRET_BYTES,
            "{} is damaged; remove it to have a new one made",
            path.display()
        );
        Ok(secret.trim().into())
    }
}
