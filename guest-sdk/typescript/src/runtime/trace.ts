import { show } from "../log.js";

/** The bundle's name, as the engine has it in a stack. */
export const BUNDLE = "bundle.js";
/** The global in which the build leaves `FILE:LINE` for each line of the bundle, one to a line. */
export const ORIGINS = "__tenterOrigins";

const MAX_FRAMES = 30;

/** The frames of a stack that lie in the bundle, by their place in the author's files. */
function bundleFrames(stack: string): string[] {
  const origins = String(Reflect.get(globalThis, ORIGINS)).split("\n");
  return stack.split("\n").flatMap((frame) => {
    const [, name, file, line] = /^(.*?)@.*?([^/]*):(\d+):\d+$/.exec(frame) ?? [];
    const origin = file === BUNDLE && origins[Number(line) - 1];
    return origin ? [`    at ${name || "<anonymous>"} (${origin})`] : [];
  });
}

/**
 * An uncaught value for the log: its message and stack, then those of its causes.
 *
 * @param frames Gives the lines to show of a stack, whose form is the engine's own.
 */
export function describe(thrown: unknown, frames = bundleFrames): string {
  const chain = new Set([thrown]);
  const lines: string[] = [];
  for (const error of chain) {
    lines.push(`${error === thrown ? "Uncaught" : "Caused by"} ${show(error)}`);
    if (!(error instanceof Error)) continue;
    lines.push(...frames(error.stack ?? "").slice(0, MAX_FRAMES));
    if (error.cause !== undefined) chain.add(error.cause);
    if (error instanceof AggregateError) error.errors.forEach((inner) => chain.add(inner));
  }
  return lines.join("\n");
}
