import { logWrite } from "./abi/imports";
import { lowerString } from "./abi/memory";

/** In the order of controller.wit. */
export enum Level {
  Debug,
  Info,
  Warn,
  Error,
}

/** The request's log. */
export namespace log {
  export function write(level: Level, message: string): void {
    const text = lowerString(message);
    logWrite(level, text.start, text.length);
  }

  export function debug(message: string): void {
    write(Level.Debug, message);
  }

  export function info(message: string): void {
    write(Level.Info, message);
  }

  export function warn(message: string): void {
    write(Level.Warn, message);
  }

  export function error(message: string): void {
    write(Level.Error, message);
  }
}
