use tenter_sdk::{Context, Error, Result};

/// Gives each address one spelling, so that `unique` means what people expect.
pub fn welcome(ctx: &mut Context) -> Result {
    let Some(email) = ctx.input::<String>("email")? else { return Ok(()) };
    let email = email.to_lowercase();
    if email.ends_with("@throwaway.example") {
        return Err(Error::field("email", "disposable", "must be a lasting address"));
    }
    ctx.set_input("email", email)
}

#[cfg(test)]
mod tests {
    use tenter_sdk::json;

    use super::*;

    #[test]
    fn an_address_is_lower_cased() {
        let mut ctx = Context::fake(json!({"input": {"email": "Kim@Example.com"}}));
        welcome(&mut ctx).unwrap();
        assert_eq!(ctx.input("email"), Ok(Some("kim@example.com".to_owned())));
    }

    #[test]
    fn a_throwaway_address_is_refused_in_any_case() {
        let mut ctx = Context::fake(json!({"input": {"email": "kim@THROWAWAY.example"}}));
        assert_eq!(welcome(&mut ctx).unwrap_err().details()[0]["code"], "disposable");
    }
}
