import { Algorithm, Context, HookError, Json, Level, Request, Result, WrappedError, log } from "@tenter/assemblyscript";
import { failure } from "./failure";

const LEVELS: string[] = ["debug", "info", "warn", "error"];
const ALGORITHMS: string[] = ["sha1", "sha256", "sha384", "sha512"];

let calls = 0;

export function perform(ctx: Context, step: Json): Error | null {
  const verb = step.at(0).asString();
  const a = step.at(1).stringOr("");
  const b = step.at(2);
  const to = step.at(-1).stringOr("");

  if (verb == "set") return ctx.set(a, b);
  if (verb == "remove") return ctx.remove(a);
  if (verb == "copy") {
    const value = ctx.get(a);
    return value.isAbsent ? ctx.set(to, "absent") : ctx.set(to, value);
  }
  if (verb == "add") return ctx.set(to, ctx.get(a).asI64() + b.asI64());
  if (verb == "measure") return ctx.set(to, codePoints(ctx.get(a).asString()));
  if (verb == "random") return ctx.set(to, Math.random().toString());
  if (verb == "clock") return ctx.set(to, Date.now() / 1000);
  if (verb == "calls") return ctx.set(to, ++calls);

  if (verb == "fail") return failure(a, b);
  if (verb == "wrap") return new WrappedError("wrapped", failure(a, b));
  if (verb == "throw") throw new Error(a);
  if (verb == "try") {
    const error = perform(ctx, step.at(1));
    return error ? ctx.set(to, HookError.find(error)) : null;
  }

  if (verb == "get") return keep(ctx, to, ctx.records(a).get(b));
  if (verb == "delete") return ctx.records(a).delete(b);
  if (verb == "find") return keep(ctx, to, ctx.records(a).matching(b).find());
  if (verb == "count") return keep(ctx, to, ctx.records(a).matching(b).count());
  if (verb == "create") return keep(ctx, to, ctx.records(a).create(b));
  if (verb == "update") return keep(ctx, to, ctx.records(a).update(b, step.at(3)));
  if (verb == "query") return keep(ctx, to, ctx.query(a, b.asArray()));
  if (verb == "enqueue") return keep(ctx, to, ctx.enqueue(a, b));
  if (verb == "enqueue_at") return keep(ctx, to, ctx.enqueueAt(a, b, step.at(3).asString()));
  if (verb == "send") return send(ctx, to, new Request(a, b.asString()).text(step.at(4).asString()), step.at(3));

  if (verb == "hash") return keep(ctx, to, ctx.hashPassword(a));
  if (verb == "verify") return keep(ctx, to, ctx.verifyPassword(a, b.isNull ? null : b.asString()));
  if (verb == "sign") return keep(ctx, to, ctx.signToken(step.at(1), b.asI64() as u32));
  if (verb == "digest") return ctx.set(to, ctx.digest(ALGORITHMS.indexOf(a) as Algorithm, b.asString()).hex);
  if (verb == "webhook") return webhook(ctx, a, b.asString());

  if (verb == "narrow") return ctx.narrow(step.at(1));
  if (verb == "echo") return ctx.respondBytes(a, rawBody(ctx));
  if (verb == "redirect") return ctx.redirect(303, a);

  if (verb == "log") log.write(LEVELS.indexOf(a) as Level, b.asString());
  else if (verb == "print") console.log(a);
  else if (verb == "spin") while (true) calls++;
  else if (verb == "recurse") recurse();
  else if (verb == "grow") grow();
  else throw new Error(`unknown step ${verb}`);
  return null;
}

function keep<T>(ctx: Context, to: string, result: Result<T>): Error | null {
  return result.error || ctx.set(to, result.value);
}

function send(ctx: Context, to: string, request: Request, headers: Json): Error | null {
  const names = headers.keys();
  for (let i = 0; i < names.length; i++) request.header(names[i], headers.get(names[i]).asString());
  const sent = ctx.send(request);
  if (sent.error) return sent.error;
  const response = sent.value;
  const received = Json.object();
  for (let i = 0; i < response.headers.length; i++) received.set(response.headers[i].name, response.headers[i].value);
  return ctx.set(
    to,
    Json.object().set("status", response.status).set("headers", received).set("body", response.text()),
  );
}

function rawBody(ctx: Context): ArrayBuffer {
  const bytes = ctx.bodyBytes;
  return bytes ? bytes : new ArrayBuffer(0);
}

function webhook(ctx: Context, key: string, from: string): Error | null {
  const wanted = ctx.hmac(Algorithm.Sha256, key, rawBody(ctx)).hex;
  return ctx.constantTimeEqual(ctx.get(from).stringOr(""), wanted) ? null : HookError.unauthorized();
}

function codePoints(text: string): i32 {
  let count = 0;
  for (let i = 0; i < text.length; i += text.codePointAt(i) > 0xffff ? 2 : 1) count++;
  return count;
}

/** The work after the call keeps it from becoming a loop. */
function recurse(): void {
  if (++calls) recurse();
  calls--;
}

function grow(): void {
  const kept: Uint8Array[] = [];
  while (true) kept.push(new Uint8Array(1 << 20).fill(1));
}
