import { type Natives, setNatives } from "./natives.js";

export type { Natives };

/** Defines the web's globals on `target`. */
export function installPlatform(natives: Natives, target: object): void {
  setNatives(natives);
  Object.assign(target, {});
}
