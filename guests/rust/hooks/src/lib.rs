use tenter_sdk::{Context, Error, Result};

tenter_sdk::hooks!(prepare, describe);

/// Before a note is stored: tidies its title, and gives it a slug.
fn prepare(ctx: &mut Context) -> Result {
    let Some(title) = ctx.input::<String>("title")? else { return Ok(()) };
    let words: Vec<_> = title.split_whitespace().collect();
    if words.is_empty() {
        return Err(Error::field("title", "blank", "must not be blank"));
    }
    ctx.set_input("title", words.join(" "))?;
    ctx.set_input("slug", words.join("-").to_lowercase())
}

/// After a note is read: adds a member to the response.
fn describe(ctx: &mut Context) -> Result {
    let title: String = ctx.data("title")?.unwrap_or_default();
    ctx.set_extra("words", title.split_whitespace().count())
}

#[cfg(test)]
mod tests {
    use tenter_sdk::json;

    use super::*;

    #[test]
    fn a_title_is_tidied_and_gives_the_slug() {
        let mut ctx = Context::fake(json!({"input": {"title": " Buy  Tea "}}));
        prepare(&mut ctx).unwrap();
        assert_eq!(ctx.get("/input"), Ok(Some(json!({"title": "Buy Tea", "slug": "buy-tea"}))));
    }

    #[test]
    fn a_blank_title_is_refused() {
        let mut ctx = Context::fake(json!({"input": {"title": " "}}));
        assert_eq!(prepare(&mut ctx).unwrap_err().code(), "VALIDATION_ERROR");
    }
}
