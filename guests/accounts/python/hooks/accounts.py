from datetime import timedelta

from tenter_sdk import Context, Unauthorized, Validation, hook


@hook
def sign_up(ctx: Context) -> None:
    """Before a user is stored: hashes the password, which is not stored itself."""
    if password := ctx.input.get("password"):
        ctx.input["password_hash"] = ctx.passwords.hash(password)


@hook
def log_in(ctx: Context) -> None:
    found = ctx.records("users").find(filter={"email": ctx.input["email"]}, limit=1)
    user = found[0] if found else {}

    # Verified even with no user, so that the time taken does not tell who has an account.
    if not ctx.passwords.verify(ctx.input["password"], user.get("password_hash")):
        raise Unauthorized("Wrong email or password")

    ctx.data = {"token": ctx.tokens.sign({"sub": user["id"], "role": "member"}, timedelta(days=1))}


@hook
def change_password(ctx: Context) -> None:
    if ctx.user is None:
        raise Unauthorized

    users = ctx.records("users")
    user = users.get(ctx.user.id)
    if not ctx.passwords.verify(ctx.input["current_password"], user["password_hash"]):
        raise Validation.field("current_password", "invalid", "is wrong")

    users.update(user["id"], {"password_hash": ctx.passwords.hash(ctx.input["new_password"])})
