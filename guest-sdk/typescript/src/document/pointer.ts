// JSON Pointers (RFC 6901), and what they do to plain values.

import type { Fields } from "../types.js";

export function child(pointer: string, key: string): string {
  const plain = !key.includes("~") && !key.includes("/");
  return `${pointer}/${plain ? key : key.replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

export function keysOf(pointer: string): string[] {
  if (pointer !== "" && !pointer.startsWith("/")) {
    throw new TypeError(`a JSON Pointer starts with "/", and "${pointer}" does not`);
  }
  const keys = pointer.split("/").slice(1);
  if (!pointer.includes("~")) return keys;
  return keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/** Whether it is an object or an array. */
export function isContainer(value: unknown): value is Fields {
  return typeof value === "object" && value !== null;
}

/** Sets a property, even one named `__proto__`. */
export function define(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

export function lookUp(root: unknown, keys: string[]): unknown {
  const step = (parent: unknown, key: string) =>
    isContainer(parent) && Object.prototype.propertyIsEnumerable.call(parent, key)
      ? parent[key]
      : undefined;
  return keys.reduce(step, root);
}

/**
 * Writes as the host does: missing parents become objects, `-` appends to an array, and `undefined`
 * removes. Gives false if there is no such place.
 */
export function put(parent: unknown, [key, ...rest]: string[], value: unknown): boolean {
  if (key === undefined || !isContainer(parent)) return value === undefined;
  if (Array.isArray(parent)) {
    if (!/^(\d+|-)$/.test(key)) return false;
    const index = key === "-" ? parent.length : Number(key);
    if (rest.length > 0) return put(parent[index], rest, value);
    if (value === undefined) parent.splice(index, 1);
    else if (index > parent.length) return false;
    else parent[index] = value;
  } else if (rest.length > 0) {
    if (value !== undefined) define(parent, key, lookUp(parent, [key]) ?? {});
    return put(lookUp(parent, [key]), rest, value);
  } else if (value === undefined) delete parent[key];
  else define(parent, key, value);
  return true;
}
