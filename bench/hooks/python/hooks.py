"""The benchmark's hook, in Python."""

from tenter_sdk import Context, hook


@hook
def normalize(ctx: Context) -> None:
    ctx.input["email"] = ctx.input["email"].lower()
