import { Context } from "../context";
import { HookError } from "../error";
import { Json } from "../json/value";
import { Result } from "../result";
import { Call, FakeHost } from "./host";

/** A context for a unit test. */
export class FakeContext extends Context {
  /** Takes the context as JSON text, such as `{"input": {…}, "user": {…}}`. */
  constructor(document: string = "{}") {
    super(new FakeHost(Json.parse(document).value));
  }

  /**
   * Queues the answer, as JSON text, to one call, which is named by its verb and its subject:
   * `"count orders"`, `"query reserve_stock"`, `"enqueue send_receipt"`, or `"send URL"` with
   * `{status, headers, body}`. A call with no answer queued fails, naming itself.
   *
   * `"digest sha256"` and `"hmac sha256"` take a string of hex. `"hash password"`, `"verify password"` and
   * `"sign token"` need no answer: a hash is `hash:PASSWORD`, and a token is `token:CLAIMS`.
   */
  answering(call: string, answer: string = "null"): FakeContext {
    (this.host as FakeHost).queue(call, Result.of(Json.parse(answer).value));
    return this;
  }

  /** Queues an error as the answer to one call. */
  failing(call: string, error: HookError): FakeContext {
    (this.host as FakeHost).queue(call, Result.failure<Json>(error));
    return this;
  }

  /** The calls made so far, named as for `answering`, with their arguments. */
  get calls(): Call[] {
    return (this.host as FakeHost).calls;
  }
}
