from tenter_sdk import Context, Validation, hook


@hook
def prepare(ctx: Context) -> None:
    """Before a note is stored: tidies its title, and gives it a slug."""
    title = ctx.input.get("title")
    if title is None:
        return
    words = title.split()
    if not words:
        raise Validation.field("title", "blank", "must not be blank")
    ctx.input["title"] = " ".join(words)
    ctx.input["slug"] = "-".join(words).lower()


@hook
def describe(ctx: Context) -> None:
    """After a note is read: adds a member to the response."""
    ctx.response_extras["words"] = len(ctx.data["title"].split())
