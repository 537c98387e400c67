//! `tenter serve`

use std::net::TcpListener;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::app::{App, data_folder};
use crate::http::{self, Host};
use crate::sandbox::Sandbox;
use crate::store::Database;

#[derive(clap::Args)]
pub struct Args {
    /// The app's folder
    #[arg(default_value = ".")]
    app: PathBuf,
    /// The address to listen on. Port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:3000", value_name = "ADDR")]
    listen: String,
}

pub async fn run(args: Args) -> Result<()> {
    ensure!(std::env::var_os("DATABASE_URL").is_none(), "DATABASE_URL is not supported yet");
    let app = App::load(&args.app, &Sandbox::new()?).await?;
    let database =
        Database::open(&data_folder(&args.app).context("cannot make .tenter")?.join("data.db"))
            .await?;
    database.migrate(&app.resources).await?;
    let listener = TcpListener::bind(&args.listen)
        .with_context(|| format!("cannot listen on {}", args.listen))?;
    println!("listening on http://{}", listener.local_addr()?);
    http::serve(listener, Host { app, database: database.clone() }).await?;
    database.close().await;
    Ok(())
}
