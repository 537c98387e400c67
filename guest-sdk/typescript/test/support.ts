import { Context } from "../src/context.js";
import type { Fields } from "../src/index.js";
import { FakeHost } from "../src/testing/host.js";

/** A host that notes each pointer that is read or written. */
export class SpyHost extends FakeHost {
  readonly reads: string[] = [];
  readonly writes: string[] = [];

  override read(pointer: string): string | undefined {
    this.reads.push(pointer);
    return super.read(pointer);
  }

  override write(pointer: string, json: string | undefined): void {
    this.writes.push(pointer);
    super.write(pointer, json);
  }
}

export function spied<Row = Fields>(document: Fields): [Context<Row>, SpyHost] {
  const host = new SpyHost(document);
  return [new Context(host), host];
}
