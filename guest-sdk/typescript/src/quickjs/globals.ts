import { installPlatform } from "../platform/index.js";
import { performance } from "./clock.js";
import { digest, equal, hmac, log, send } from "./host.js";
import { natives } from "./natives.js";
import { translate } from "./stack.js";
import { timers } from "./timers.js";

/** Adds what QuickJS lacks, and replaces what a snapshot would freeze. */
export function installGlobals(): void {
  Math.random = natives.random;
  Object.assign(globalThis, timers, { performance, self: globalThis });

  installPlatform(
    {
      encodeUtf8: natives.encodeUtf8,
      decodeUtf8: natives.decodeUtf8,
      fillRandom: natives.fillRandom,
      digest,
      hmac,
      equal,
      // `Error.captureStackTrace` leaves a stack that has not been translated.
      log: (level, message) => log(level, translate(message)),
      send,
    },
    globalThis,
  );
}
