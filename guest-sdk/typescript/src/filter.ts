import type { Fields } from "./types.js";

/** JSON drops `undefined`, so `{ owner: ctx.user?.id }` would match the rows of every owner. */
export function refuseUndefined(filter: object): void {
  for (const [field, test] of Object.entries(filter) as [string, unknown][]) {
    const operands: unknown[] = typeof test === "object" && test ? Object.values(test) : [test];
    if (operands.includes(undefined)) throw new TypeError(`the filter on ${field} is undefined`);
    if (field === "or") for (const branch of operands) refuseUndefined(branch ?? {});
  }
}

/** A filter that holds where both do. There is no `and`, but an `or` of one does as well. */
export function both(first: Fields, second: Fields): Fields {
  const isShared = (key: string) => Object.hasOwn(first, key);
  if (!Object.keys(second).some(isShared)) return { ...first, ...second };

  if (!("or" in first)) return { ...first, or: [second] };
  if (!("or" in second)) return { ...second, or: [first] };

  const branches = first.or as Fields[];
  return { ...first, or: branches.map((branch) => both(branch, second)) };
}
