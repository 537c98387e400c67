//! `tenter token`

use anyhow::{Result, ensure};

use super::project::{AppArg, Project};
use crate::schema::User;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    /// A role. It may be given more than once, or not at all
    #[arg(long = "role", value_name = "ROLE")]
    roles: Vec<String>,
    /// The user's id
    #[arg(long, value_name = "ID", default_value = "00000000-0000-4000-8000-000000000001")]
    sub: String,
    /// The user's tenant
    #[arg(long, value_name = "ID")]
    tenant: Option<String>,
    /// How long the token lasts
    #[arg(long, value_name = "SECONDS", default_value_t = 86_400)]
    expires_in: u32,
}

pub fn run(args: Args) -> Result<()> {
    let project = Project::open_app(&args.app.app)?;
    let rules = project.lenient_config().tokens;
    ensure!(
        rules.jwks_url.is_none(),
        "this app takes its identity provider's tokens (`auth.jwks_url`), and no others"
    );

    let secret = project.given_secret().map_or_else(|| project.local_secret(), Ok)?;
    let user =
        User { id: args.sub, roles: Some(args.roles), tenant_id: args.tenant, ..User::default() };
    let claims = rules.claims(&user, chrono::Utc::now().timestamp(), args.expires_in);
    super::show(crate::http::sign(&secret, &claims)?);
    Ok(())
}
