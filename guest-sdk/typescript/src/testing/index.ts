/**
 * Runs a hook in a unit test, under any test runner, with no host.
 *
 * @module
 */

import { Context } from "../context.js";
import type { Fields } from "../types.js";
import { type Call, FakeHost, type LogLine } from "./host.js";

export type { Call, LogLine };

/**
 * A made-up context, with scripted answers to the host's calls. Passwords, tokens and digests need
 * none: a fake hash verifies its own password, a token is `fake-token:` and its claims, and digests
 * are real.
 */
export class FakeContext<Row = Fields, Data = Row, Input = Partial<Row>> extends Context<
  Row,
  Data,
  Input
> {
  readonly #host: FakeHost;

  /**
   * @param document The members of the context by the host's names, such as `{ input, user,
   * path_params }`. With a `phase`, only what that phase may write is writable. `body` is the raw
   * body, as a string or bytes.
   */
  constructor(document: Fields = {}) {
    const host = new FakeHost(document);
    super(host);
    this.#host = host;
  }

  /**
   * Queues the answer to one call, which is named by its verb and its subject: `"count orders"`,
   * `"query reserve_stock"`, `"enqueue send_receipt"`, or `"send URL"` with `{ status, headers,
   * body }`. An answer that is an `Error` is thrown. A call with no answer throws, naming itself.
   */
  answering(call: string, answer?: unknown): this {
    this.#host.queue(call, answer);
    return this;
  }

  /** The calls made so far, named as for `answering`, each followed by its arguments. */
  get calls(): readonly Call[] {
    return this.#host.calls;
  }

  /** What the hook has written to `ctx.log`. */
  get logs(): readonly LogLine[] {
    return this.#host.logs;
  }
}
