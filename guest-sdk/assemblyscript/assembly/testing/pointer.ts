// JSON Pointers over a document in memory, with the host's rules for a write.

import { Json } from "../json/value";

/** Null if it is not a pointer. */
export function keysOf(pointer: string): string[] | null {
  if (pointer != "" && !pointer.startsWith("/")) return null;
  return pointer
    .split("/")
    .slice(1)
    .map<string>((key: string) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

export function read(document: Json, keys: string[]): Json {
  return keys.reduce<Json>((parent: Json, key: string) => child(parent, key), document);
}

/**
 * Gives what takes the place of `parent`, or null if the write is refused. Missing parents become
 * objects, and an absent value removes.
 */
export function write(parent: Json, keys: string[], value: Json): Json | null {
  if (!keys.length) return value;
  if (value.isAbsent && read(parent, keys).isAbsent) return parent;
  const key = keys[0];
  const inner = write(child(parent, key), keys.slice(1), value);
  if (!inner) return null;
  if (parent.isAbsent || parent.isNull) return Json.object().set(key, inner);
  if (parent.isObject) return parent.set(key, inner);
  if (!parent.isArray) return null;

  const index = key == "-" ? parent.length : indexOf(key);
  if (index < 0 || index > parent.length || (index == parent.length && keys.length > 1)) return null;
  const items = parent.asArray();
  if (inner.isAbsent) items.splice(index, 1);
  else items[index] = inner;
  return parent;
}

function child(parent: Json, key: string): Json {
  return parent.isArray && indexOf(key) >= 0 ? parent.at(indexOf(key)) : parent.get(key);
}

/** Negative if the key is not an index. */
function indexOf(key: string): i32 {
  const index = i32.parse(key, 10);
  return index.toString() == key ? index : -1;
}
