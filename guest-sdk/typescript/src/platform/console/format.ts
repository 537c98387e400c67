// The arguments of a `console` method as one message, with `%s` and its like filled in.

import { isObject } from "../convert.js";
import { stringifyJson } from "../../json.js";
import { INSPECT, inspect } from "./inspect.js";

const plain = (value: unknown): string => (typeof value === "string" ? value : inspect(value));

/** Whether the author gave the object a `toString`, which `%s` then prefers. */
function hasOwnText(value: unknown): boolean {
  if (!isObject(value) || INSPECT in value) return false;

  const method: unknown = Reflect.get(value, "toString");
  if (typeof method !== "function") return false;
  return !Function.prototype.toString.call(method).includes("[native code]");
}

function substitute(specifier: string, value: unknown): string {
  switch (specifier) {
    case "%s":
      return hasOwnText(value) ? String(value) : plain(value);
    case "%d":
      return inspect(typeof value === "bigint" ? value : Number(value));
    case "%i":
      return inspect(typeof value === "bigint" ? value : parseInt(String(value)));
    case "%f":
      return inspect(parseFloat(String(value)));
    case "%j":
      return stringifyJson(value);
    case "%c":
      return "";
    default:
      return inspect(value);
  }
}

export function format(values: unknown[]): string {
  const [template, ...rest] = values;
  if (typeof template !== "string" || rest.length === 0) return values.map(plain).join(" ");

  const filled = template.replace(/%[sdifjoOc%]/g, (specifier) => {
    if (specifier === "%%") return "%";
    if (rest.length === 0) return specifier;

    const value = rest.shift();
    try {
      return substitute(specifier, value);
    } catch {
      // The value has no such form: a symbol as a number, say, or a cycle as JSON.
      return /[dif]/.test(specifier) ? "NaN" : inspect(value);
    }
  });

  return [filled, ...rest.map(plain)].join(" ");
}
