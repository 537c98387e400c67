import { isContainer } from "./document/pointer.js";
import type { Host } from "./host.js";
import { stringifyJson } from "./json.js";

export type Level = "debug" | "info" | "warn" | "error";

/** The request's log. The parts of a line are joined by spaces, and an object is shown as JSON. */
export type Log = Record<Level, (...parts: unknown[]) => void>;

/** Any value as text. A log line is not worth failing for, so a cycle is only named. */
export function show(value: unknown): string {
  if (value instanceof Error) return value.toString();
  if (!isContainer(value)) return String(value);
  try {
    return stringifyJson(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}

export function createLog(host: Host): Log {
  const at =
    (level: Level) =>
    (...parts: unknown[]) =>
      host.log(level, parts.map(show).join(" "));
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
