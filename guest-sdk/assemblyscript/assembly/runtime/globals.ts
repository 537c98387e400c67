// Stand-ins for the globals that AssemblyScript imports from JavaScript. The build puts each in place
// with `--use`, and one that a module does not call costs it nothing.

import { Date as StandardDate } from "date";
import { log as hostLog } from "../log";
import { Clock, fillRandom, nanoseconds, randomU64 } from "./wasi";

export class Date extends StandardDate {
  static now(): i64 {
    return nanoseconds(Clock.Wall) / 1_000_000;
  }

  static parse(text: string): Date {
    return new Date(StandardDate.parse(text).getTime());
  }

  static fromString(text: string): Date {
    return Date.parse(text);
  }
}

export namespace performance {
  export function now(): f64 {
    return (nanoseconds(Clock.Monotonic) as f64) / 1e6;
  }
}

export namespace crypto {
  export function getRandomValues(array: Uint8Array): void {
    fillRandom(array.dataStart, array.byteLength);
  }
}

/** `Math.random` seeds itself with the bits of this. */
export function seed(): f64 {
  return reinterpret<f64>(randomU64());
}

export function trace(
  message: string,
  count: i32 = 0,
  a: f64 = 0,
  b: f64 = 0,
  c: f64 = 0,
  d: f64 = 0,
  e: f64 = 0,
): void {
  hostLog.info(count > 0 ? `trace: ${message} ${[a, b, c, d, e].slice(0, count).join(", ")}` : `trace: ${message}`);
}

/** When each `console.time` began. */
@lazy
const timers = new Map<string, f64>();

export namespace console {
  export function log(message: string = ""): void {
    info(message);
  }

  export function debug(message: string = ""): void {
    hostLog.debug(message);
  }

  export function info(message: string = ""): void {
    hostLog.info(message);
  }

  export function warn(message: string = ""): void {
    hostLog.warn(message);
  }

  export function error(message: string = ""): void {
    hostLog.error(message);
  }

  export function assert<T>(condition: T, message: string = ""): void {
    if (!condition) error(`Assertion failed: ${message}`);
  }

  export function time(label: string = "default"): void {
    timers.set(label, performance.now());
  }

  export function timeLog(label: string = "default"): void {
    if (timers.has(label)) info(`${label}: ${performance.now() - timers.get(label)} ms`);
    else warn(`no timer is named ${label}`);
  }

  export function timeEnd(label: string = "default"): void {
    timeLog(label);
    timers.delete(label);
  }
}
