import type { Host } from "../host.js";
import { parseJson, stringifyJson } from "../json.js";
import { isContainer, put } from "./pointer.js";

export const decode = (json: string | undefined): unknown =>
  json === undefined ? undefined : parseJson(json);

export const encode = (value: unknown): string | undefined =>
  value === undefined ? undefined : stringifyJson(value);

/** A plain value that a hook has in hand and may change in place, and the host's text of it. */
export class Held {
  constructor(
    private readonly host: Host,
    private readonly pointer: string,
    private json: string | undefined,
    readonly value: unknown = decode(json),
  ) {}

  /** Writes the value back if it has changed. */
  flush(): void {
    if (!isContainer(this.value)) return;
    const json = stringifyJson(this.value);
    // The host may spell the same value differently: 1.0 for 1, or keys in another order.
    if (json !== this.json && json !== encode(decode(this.json))) {
      this.host.write(this.pointer, json);
    }
    this.json = json;
  }

  /** Repeats a write that the host has taken, at `keys` within the value. False if it cannot. */
  follow(keys: string[], json: string | undefined): boolean {
    if (!isContainer(this.value) || !put(this.value, keys, decode(json))) return false;
    this.json = stringifyJson(this.value);
    return true;
  }
}
