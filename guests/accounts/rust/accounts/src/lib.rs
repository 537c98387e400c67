//! Sign-up, log-in and change of password.

use serde::Deserialize;
use tenter_sdk::{Context, Error, Result, json};

tenter_sdk::hooks!(sign_up, log_in, change_password);

const TOKEN_SECONDS: u32 = 24 * 60 * 60;

#[derive(Deserialize)]
struct User {
    id: String,
    password_hash: String,
}

/// Before a user is stored. The password is transient, so only its hash is kept.
fn sign_up(ctx: &mut Context) -> Result {
    let hash = ctx.hash_password(&required(ctx, "password")?)?;
    ctx.set_input("password_hash", hash)
}

/// Gives a token for an email and its password.
fn log_in(ctx: &mut Context) -> Result {
    let email = required(ctx, "email")?;
    let user = ctx.records("users").filter("email", email).find::<User>()?.pop();

    // Even with no user, so that the time taken does not tell who has an account.
    let hash = user.as_ref().map(|user| user.password_hash.as_str());
    let matches = ctx.verify_password(&required(ctx, "password")?, hash)?;
    let Some(user) = user.filter(|_| matches) else {
        return Err(Error::unauthorized().with_message("Wrong email or password"));
    };

    let token = ctx.sign_token(json!({"sub": user.id, "role": "member"}), TOKEN_SECONDS)?;
    ctx.set_data("token", token)
}

/// Replaces the password of a caller who knows the current one.
fn change_password(ctx: &mut Context) -> Result {
    let caller = ctx.user().ok_or_else(Error::unauthorized)?;
    let user: User = ctx.records("users").get(caller.id)?;
    if !ctx.verify_password(&required(ctx, "current_password")?, Some(&user.password_hash))? {
        return Err(Error::field("current_password", "invalid", "is wrong"));
    }

    let hash = ctx.hash_password(&required(ctx, "new_password")?)?;
    ctx.records("users").update(user.id, json!({"password_hash": hash}))?;
    Ok(())
}

fn required(ctx: &Context, field: &str) -> Result<String> {
    ctx.input(field)?.ok_or_else(|| Error::field(field, "required", "is required"))
}

#[cfg(test)]
mod tests {
    use tenter_sdk::Value;

    use super::*;

    fn kim() -> Value {
        json!({"id": "u1", "password_hash": "hash:tea"})
    }

    fn logging_in(password: &str, users: Value) -> Context {
        Context::fake(json!({"input": {"email": "kim@example.com", "password": password}}))
            .answering("find users", Ok(users))
    }

    #[test]
    fn the_right_password_gives_a_token() {
        let mut ctx = logging_in("tea", json!([kim()]));
        log_in(&mut ctx).unwrap();
        assert_eq!(ctx.calls()[2].1, json!([{"sub": "u1", "role": "member"}, 86_400]));
    }

    #[test]
    fn an_unknown_email_fails_as_a_wrong_password_does() {
        for users in [json!([]), json!([kim()])] {
            let mut ctx = logging_in("coffee", users);
            assert_eq!(log_in(&mut ctx).unwrap_err().message(), "Wrong email or password");
            assert_eq!(ctx.calls()[1].0, "verify password");
        }
    }

    #[test]
    fn a_change_needs_the_current_password() {
        let request = json!({"user": {"id": "u1"}, "input": {"current_password": "coffee"}});
        let mut ctx = Context::fake(request).answering("get users", Ok(kim()));
        assert_eq!(change_password(&mut ctx).unwrap_err().code(), "VALIDATION_ERROR");
    }
}
