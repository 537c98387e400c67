// Stack traces by the author's files and lines. They are translated when they are read, since most
// errors are refusals whose stack nobody sees.

import { describe as describeWith } from "../runtime/trace.js";
import type { SourceMap } from "./source-map.js";

const BUNDLE_PLACE = /tenter:bundle:(\d+):(\d+)/;
const HIDDEN_FRAME = /^ {4}at .*(?:tenter:(?:sdk|bundle)|\(native\)$)/;

/** Twice what is shown, as the SDK's frames count too. */
const CAPTURED_FRAMES = 60;

let sourceMap: SourceMap | undefined;

function translateLine(text: string): string {
  return text.replace(
    BUNDLE_PLACE,
    (place, line: string, column: string) =>
      sourceMap?.originOf(Number(line), Number(column)) ?? place,
  );
}

/** Any text that may hold a stack, less the frames that are not in the program's own files. */
export function translate(text: string): string {
  if (!text.includes("tenter:")) return text;

  const lines = text.split("\n").map(translateLine);
  return lines.filter((line) => !HIDDEN_FRAME.test(line)).join("\n");
}

function framesOf(stack: string): string[] {
  const lines = translate(String(stack)).split("\n");
  return lines.filter((line) => line.startsWith("    at "));
}

/** An uncaught value for the log. */
export function describe(thrown: unknown): string {
  return describeWith(thrown, framesOf);
}

/** From now on, `error.stack` names the files of this map. */
export function useSourceMap(map: SourceMap): void {
  sourceMap = map;
  Error.stackTraceLimit = CAPTURED_FRAMES;

  const original = Object.getOwnPropertyDescriptor(Error.prototype, "stack")!;
  Object.defineProperty(Error.prototype, "stack", {
    get(this: Error): unknown {
      const stack: unknown = original.get!.call(this);
      return typeof stack === "string" ? translate(stack) : stack;
    },
  });
}
