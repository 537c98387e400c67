import type { Host } from "./host.js";
import { parseJson, stringifyJson } from "./json.js";
import type { Fields, Integer } from "./types.js";

export type Id = string | Integer;

/** One value, or the values of a composite key in the schema's order. */
export type Key = Id | readonly (Id | boolean)[];

export type Comparison<T> = { [Op in "eq" | "ne" | "gt" | "gte" | "lt" | "lte"]?: T } & {
  in?: readonly T[];
};

/** Each field's value, or comparisons with it. All must hold. */
export type Filter<Row> = { [Field in keyof Row]?: Row[Field] | Comparison<Row[Field]> };

export interface Query<Row = Fields> {
  filter?: Filter<Row>;
  /** Field names, each with `-` in front for descending order. */
  sort?: readonly `${"" | "-"}${keyof Row & string}`[];
  limit?: number;
  offset?: Integer;
}

/** JSON drops `undefined`, so `{ owner: ctx.user?.id }` would match the rows of every owner. */
function stringifyQuery<Row>(query: Query<Row>): string {
  for (const [field, test] of Object.entries<unknown>(query.filter ?? {})) {
    const operands: unknown[] = typeof test === "object" && test ? Object.values(test) : [test];
    if (operands.includes(undefined)) throw new TypeError(`the filter on ${field} is undefined`);
  }
  return stringifyJson(query);
}

function stringifyKey(key: Key): string {
  return Array.isArray(key) ? stringifyJson(key) : String(key);
}

/** A resource's rows, inside the request's transaction. */
export class Records<Row = Fields> {
  readonly #host: Host;
  readonly #resource: string;

  constructor(host: Host, resource: string) {
    this.#host = host;
    this.#resource = resource;
  }

  /** Throws `NotFoundError` if there is no such row. */
  get(id: Key): Row {
    return parseJson(this.#host.get(this.#resource, stringifyKey(id)));
  }

  /** At most 1,000 rows. */
  find(query: Query<Row> = {}): Row[] {
    return parseJson(this.#host.find(this.#resource, stringifyQuery(query)));
  }

  count(query: Query<Row> = {}): number {
    return Number(this.#host.count(this.#resource, stringifyQuery(query)));
  }

  /** Gives the row as it was stored. */
  create(row: Partial<Row>): Row {
    return parseJson(this.#host.create(this.#resource, stringifyJson(row)));
  }

  /** Gives the row as it was stored. */
  update(id: Key, change: Partial<Row>): Row {
    return parseJson(this.#host.update(this.#resource, stringifyKey(id), stringifyJson(change)));
  }

  delete(id: Key): void {
    this.#host.delete(this.#resource, stringifyKey(id));
  }
}
