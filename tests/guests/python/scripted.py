"""The scripted guest: see the README one folder up."""

import itertools
import json
import random
import time
from datetime import datetime
from typing import Any

import tenter_sdk as sdk
from tenter_sdk import Context, hook, log

CALLS = itertools.count(1)


@hook
def before(ctx: Context) -> None:
    play(ctx, ctx.headers.get("x-before"))


@hook
def after(ctx: Context) -> None:
    play(ctx, ctx.headers.get("x-after"))


@hook
def handler(ctx: Context) -> None:
    play(ctx, ctx.headers.get("x-handler"))


@hook
def job(ctx: Context) -> None:
    play(ctx, ctx.input.get("script"))


def play(ctx: Context, script: str | None) -> None:
    for step in json.loads(script or "[]"):
        act(ctx, step)


def act(ctx: Context, step: list[Any]) -> None:
    match step:
        case ["set", to, value]:
            ctx.set(to, value)
        case ["remove", to]:
            ctx.remove(to)
        case ["log", level, text]:
            log.write(level, text)
        case ["print", text]:
            print(text)
        case ["fail", tag, argument]:
            raise failure(tag, argument)
        case ["wrap", tag, argument]:
            raise RuntimeError("wrapped") from failure(tag, argument)
        case ["throw", text]:
            raise RuntimeError(text)
        case ["try", inner, to]:
            try:
                act(ctx, inner)
            except Exception as exception:
                error = sdk.Error.find(exception)
                if error is None:
                    raise
                ctx.set(
                    to, {"code": error.code, "message": error.message, "details": error.details}
                )
        case ["delete", resource, id]:
            ctx.records(resource).delete(id)
        case ["webhook", key, source]:
            expected = ctx.crypto.hmac("sha256", key, ctx.body_bytes or b"").hex()
            if not ctx.crypto.equal(expected, ctx.get(source) or ""):
                raise sdk.Unauthorized
        case ["narrow", filter]:
            ctx.narrow(filter)
        case ["echo", content_type]:
            ctx.respond_with(content_type, ctx.body_bytes or b"")
        case ["redirect", url]:
            ctx.redirect(url)
        case ["spin"]:
            while True:
                pass
        case ["recurse"]:
            act(ctx, step)
        case ["grow"]:
            hoard = []
            while True:
                hoard.append(bytearray(1 << 20))
        case _:
            ctx.set(step[-1], evaluate(ctx, step[:-1]))


def evaluate(ctx: Context, step: list[Any]) -> Any:
    """The steps that have a result, without their `TO`."""
    match step:
        case ["copy", source]:
            return ctx.get(source, "absent")
        case ["add", source, number]:
            return ctx.get(source) + number
        case ["measure", source]:
            return len(ctx.get(source))
        case ["random"]:
            return str(random.getrandbits(64))
        case ["clock"]:
            return int(time.time())
        case ["calls"]:
            return next(CALLS)
        case ["get", resource, id]:
            return ctx.records(resource).get(id)
        case ["find", resource, query]:
            return ctx.records(resource).find(**query)
        case ["count", resource, query]:
            return ctx.records(resource).count(**query)
        case ["create", resource, body]:
            return ctx.records(resource).create(body)
        case ["update", resource, id, body]:
            return ctx.records(resource).update(id, body)
        case ["query", name, params]:
            return ctx.query(name, *params)
        case ["enqueue", name, payload]:
            return ctx.enqueue(name, payload)
        case ["enqueue_at", name, payload, due]:
            return ctx.enqueue_at(name, payload, datetime.fromisoformat(due))
        case ["hash", password]:
            return ctx.passwords.hash(password)
        case ["verify", password, hash]:
            return ctx.passwords.verify(password, hash)
        case ["sign", claims, seconds]:
            return ctx.tokens.sign(claims, seconds)
        case ["digest", algorithm, text]:
            return ctx.crypto.digest(algorithm, text).hex()
        case ["send", method, url, headers, text]:
            answer = ctx.send(method, url, headers=headers, body=text)
            return {"status": answer.status, "headers": dict(answer.headers), "body": answer.text}
        case _:
            raise ValueError(f"unknown step {step}")


def failure(tag: str, argument: Any) -> sdk.Error:
    match tag:
        case "not-found":
            return sdk.NotFound(argument)
        case "unauthorized":
            return sdk.Unauthorized(argument)
        case "forbidden":
            return sdk.Forbidden(argument)
        case "validation":
            return sdk.Validation(*(sdk.FieldError(**field) for field in argument))
        case "conflict":
            return sdk.Conflict(argument)
        case "rate-limited":
            return sdk.RateLimited(argument)
        case "bad-request":
            return sdk.BadRequest(argument)
        case "declared":
            return sdk.Declared(argument["code"], argument["details"], message=argument["message"])
        case _:
            return sdk.Internal(argument)
