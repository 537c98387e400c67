import type { Host } from "../host.js";
import { decode, encode } from "./held.js";
import { Member } from "./member.js";
import { child, keysOf } from "./pointer.js";

/**
 * The host's context document, as one call of a hook sees it. An assignment goes to the host at
 * once. A change inside an object or an array, which nothing can observe, is found by `flush`.
 */
export class Document {
  readonly #members = new Map<string, Member>();

  constructor(private readonly host: Host) {}

  member(name: string): Member {
    let member = this.#members.get(name);
    if (!member) this.#members.set(name, (member = new Member(this.host, child("", name))));
    return member;
  }

  get(pointer: string): unknown {
    const keys = keysOf(pointer);
    if (keys[0] === undefined) this.flush();
    else this.#members.get(keys[0])?.flush(keys[1]);
    return decode(this.host.read(pointer));
  }

  set(pointer: string, value: unknown): void {
    const keys = keysOf(pointer);
    if (keys[0] === undefined) this.host.write(pointer, encode(value));
    else this.member(keys[0]).write(pointer, keys.slice(1), encode(value));
  }

  flush(): void {
    for (const member of this.#members.values()) member.flush();
  }
}
