//! Where packages are downloaded from. Whatever a registry sends is checked against a pinned sum.

use std::env;
use std::fs::File;
use std::io::Write;
use std::time::Duration;

use anyhow::{Context, Result};
use reqwest::{Client, Response, Url};
use serde::Deserialize;

use super::progress::Progress;

/// How long a registry may be silent. A mirror may fetch a file whole before it sends any.
const SILENCE: Duration = Duration::from_secs(180);
/// Several times the largest package.
const MAX_BYTES: usize = 1 << 30;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Registry {
    Crates,
    Npm,
    Pypi,
    Debian,
}

impl Registry {
    /// The variable that names a mirror, and the registry's own address.
    fn addresses(self) -> (&'static str, &'static str) {
        match self {
            Self::Crates => ("TENTER_CRATES_URL", "https://static.crates.io/crates"),
            Self::Npm => ("TENTER_NPM_URL", "https://registry.npmjs.org"),
            Self::Pypi => ("TENTER_PYPI_URL", "https://pypi.org/simple"),
            Self::Debian => ("TENTER_DEBIAN_URL", "http://deb.debian.org/debian"),
        }
    }

    fn url(self, path: &str) -> Result<Url> {
        let (variable, usual) = self.addresses();
        let base = env::var(variable).unwrap_or_else(|_| usual.into());
        Url::parse(&format!("{}/{path}", base.trim_end_matches('/')))
            .with_context(|| format!("{variable} is not a URL"))
    }

    pub async fn download(self, path: &str, title: &str, file: &mut File) -> Result<()> {
        let client = crate::tls::client_builder()
            .user_agent(concat!("tenter/", env!("CARGO_PKG_VERSION")))
            .connect_timeout(SILENCE)
            .read_timeout(SILENCE)
            .build()?;
        let url = match self {
            Self::Pypi => self.find_in_index(&client, path).await?,
            _ => self.url(path)?,
        };

        let mut response = get(&client, url).await?;
        let progress = Progress::of_bytes(title, response.content_length());
        let mut length = 0;
        while let Some(chunk) = response.chunk().await? {
            length += chunk.len();
            anyhow::ensure!(length <= MAX_BYTES, "it is larger than {} MiB", MAX_BYTES >> 20);
            file.write_all(&chunk)?;
            progress.advance(chunk.len());
        }
        Ok(())
    }

    /// A Python index has a page of links for each project (PEP 503).
    async fn find_in_index(self, client: &Client, path: &str) -> Result<Url> {
        let (project, file) = path.split_once('/').context("its path is not PROJECT/FILE")?;
        let page = get(client, self.url(&format!("{project}/"))?).await?;
        let base = page.url().clone();

        let page = page.bytes().await?;
        let page = String::from_utf8_lossy(&page);
        let link =
            link_to(&page, file).with_context(|| format!("the index does not list {file}"))?;
        Ok(base.join(&link)?)
    }
}

async fn get(client: &Client, url: Url) -> Result<Response> {
    Ok(client.get(url).send().await?.error_for_status()?)
}

fn link_to(page: &str, file: &str) -> Option<String> {
    let links = page.split("href=").skip(1).filter_map(|rest| rest.split(['"', '\'']).nth(1));
    let is_wanted = |link: &&str| {
        let path = link.split(['#', '?']).next();
        path.and_then(|path| path.rsplit('/').next()) == Some(file)
    };
    links.into_iter().find(is_wanted).map(|link| link.replace("&amp;", "&"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_is_found_by_its_whole_file_name() {
        let page =
            r#"<a href="../x/not-a-1.whl">x</a><a href='../y/a-1.whl?k=1&amp;l=2#sha256=0'>y</a>"#;
        assert_eq!(link_to(page, "a-1.whl").unwrap(), "../y/a-1.whl?k=1&l=2#sha256=0");
        assert_eq!(link_to(page, "a-2.whl"), None);
    }
}
