// `fetch`, over the host's `http` grant. The host follows no redirect, so this does. Each step is a
// call of its own, which the host checks against the grant like any other.

import type { HostRequest, HostResponse } from "../../host.js";
import { natives } from "../natives.js";
import { cut } from "../url/parts.js";
import { URL } from "../url/url.js";
import { takeBody } from "./body.js";
import { Request, type RequestInit } from "./request.js";
import { isRedirect, received, type Response } from "./response.js";

/** The standard's limit. */
const MAX_REDIRECTS = 20;
const BODY_HEADER = /^content-(encoding|language|length|location|type)$/;
const CREDENTIAL_HEADER = /^(authorization|proxy-authorization|cookie)$/;

const withoutFragment = (url: string): string => cut(url, "#")[0];

function failure(reason: string, options?: ErrorOptions): TypeError {
  return new TypeError(`fetch failed: ${reason}`, options);
}

function send(call: HostRequest): HostResponse {
  if (!/^https?:/.test(call.url)) throw failure("the URL is neither http: nor https:");

  try {
    return natives.send(call);
  } catch (cause) {
    // `TenterError.find` looks through causes, so uncaught this ends the hook as `ctx.send` would.
    throw failure(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

/** The call that a redirect asks for. */
function follow(call: HostRequest, status: number, location: string): HostRequest {
  const url = URL.parse(location, call.url);
  if (!url || url.username || url.password) throw failure("a redirect's location is invalid");

  const next = { ...call, url: withoutFragment(url.href) };
  if (url.origin !== new URL(call.url).origin) {
    next.headers = next.headers.filter(([name]) => !CREDENTIAL_HEADER.test(name));
  }

  const { method } = call;
  const becomesGet = status === 303 ? method !== "HEAD" : status < 303 && method === "POST";
  if (becomesGet) {
    next.method = "GET";
    next.headers = next.headers.filter(([name]) => !BODY_HEADER.test(name));
    next.body = new Uint8Array();
  }
  return next;
}

function exchange(request: Request): Response {
  request.signal.throwIfAborted();

  let call: HostRequest = {
    method: request.method,
    url: withoutFragment(request.url),
    headers: [...request.headers],
    body: takeBody(request) ?? new Uint8Array(),
  };

  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = received(send(call), { url: call.url, redirected: redirects > 0 });
    if (!isRedirect(response.status) || request.redirect === "manual") return response;
    if (request.redirect === "error") throw failure("the answer is a redirect");

    const location = response.headers.get("location");
    if (location === null) return response;
    call = follow(call, response.status, location);
  }
  throw failure(`there were more than ${MAX_REDIRECTS} redirects`);
}

export async function fetch(
  input: string | URL | Request,
  init?: RequestInit | null,
): Promise<Response> {
  const request = new Request(input, init);

  // The call blocks, so the caller's only chance to abort it is before its next `await`.
  await Promise.resolve();
  return exchange(request);
}
