// `console`, which writes to the request's log. Its methods need no `this`.

import type { Level } from "../../log.js";
import { toWellFormed } from "../convert.js";
import { natives } from "../natives.js";
import { format } from "./format.js";
import { framesOf, inspect } from "./inspect.js";

const counts = new Map<string, number>();
const timers = new Map<string, number>();
let indent = "";

function write(level: Level, message: string): void {
  natives.log(level, toWellFormed(indent + message.replaceAll("\n", `\n${indent}`)));
}

function at(level: Level): (...values: unknown[]) => void {
  return (...values) => write(level, format(values));
}

function group(...label: unknown[]): void {
  if (label.length > 0) write("info", format(label));
  indent += "  ";
}

function timeLog(label: string = "default", ...values: unknown[]): void {
  const start = timers.get(label);
  if (start === undefined) return write("warn", format(["No timer is named %O", label]));

  write("info", format(["%s: %dms", label, Date.now() - start, ...values]));
}

export const console = {
  debug: at("debug"),
  log: at("info"),
  info: at("info"),
  warn: at("warn"),
  error: at("error"),
  dirxml: at("info"),
  group,
  groupCollapsed: group,
  timeLog,

  trace(...values: unknown[]): void {
    const heading = values.length > 0 ? `Trace: ${format(values)}` : "Trace";
    write("error", [heading, ...framesOf(new Error()).slice(1)].join("\n"));
  },

  assert(condition?: unknown, ...values: unknown[]): void {
    if (condition) return;
    write("error", values.length > 0 ? `Assertion failed: ${format(values)}` : "Assertion failed");
  },

  dir(value?: unknown, options?: { depth?: number | null }): void {
    write("info", inspect(value, options?.depth === null ? Infinity : options?.depth));
  },

  table(rows?: unknown): void {
    write("info", format([rows]));
  },

  count(label: string = "default"): void {
    const count = (counts.get(label) ?? 0) + 1;
    counts.set(label, count);
    write("info", format(["%s: %d", label, count]));
  },

  countReset(label: string = "default"): void {
    counts.delete(label);
  },

  time(label: string = "default"): void {
    timers.set(label, Date.now());
  },

  timeEnd(label: string = "default"): void {
    timeLog(label);
    timers.delete(label);
  },

  groupEnd(): void {
    indent = indent.slice(2);
  },

  /** A log cannot be cleared, so this only closes the groups. */
  clear(): void {
    indent = "";
  },
};
