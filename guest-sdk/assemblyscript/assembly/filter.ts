import { Json } from "./json/value";

/**
 * Makes `held` require `added` too, and tells whether both were filters. A key that both have goes into an
 * `or` with one branch, or into each branch of the `or` that is there, since a filter has room for only one.
 */
export function conjoin(held: Json, added: Json): bool {
  if (!held.isObject || !added.isObject) return false;

  const clashes = Json.object();
  const keys = added.keys();
  for (let i = 0; i < keys.length; i++) {
    const place = held.get(keys[i]).isAbsent ? held : clashes;
    // A copy, since its branches may be changed below.
    place.set(keys[i], Json.parse(added.get(keys[i]).toString()).value);
  }
  if (!clashes.length) return true;

  if (held.get("or").isAbsent) held.set("or", [Json.object()]);
  const branches = held.get("or");
  if (!branches.isArray) return false;

  for (let i = 0; i < branches.length; i++) {
    if (!conjoin(branches.at(i), clashes)) return false;
  }
  return true;
}
