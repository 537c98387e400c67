import { refuseUndefined } from "./filter.js";
import type { Host } from "./host.js";
import { parseJson, stringifyJson } from "./json.js";
import type { Fields, Integer } from "./types.js";

export type Id = string | Integer;

/** One value, or the values of a composite key in the schema's order. */
export type Key = Id | readonly (Id | boolean)[];

export type Comparison<T> = { [Op in "eq" | "ne" | "gt" | "gte" | "lt" | "lte"]?: T } & {
  in?: readonly T[];
  not_in?: readonly T[];
  null?: boolean;
  /** In any letter case, as are `starts_with` and `ends_with`. `%` and `_` are plain characters. */
  contains?: string;
  starts_with?: string;
  ends_with?: string;
};

/** Each field's value, or comparisons with it. All must hold. */
export type Filter<Row> = { [Field in keyof Row]?: Row[Field] | Comparison<Row[Field]> };

interface Reach<Row> {
  /** One of these must hold, as well as the rest of the filter. */
  or?: readonly Condition<Row>[];
  /** A field through up to three relations, such as `author.name`. */
  [path: `${string}.${string}`]: unknown;
}

// A union, since a value whose type is an interface does not fit an index signature.
/** A `Filter` that may also have `or`, and paths through relations. */
export type Condition<Row = Fields> = Filter<Row> | (Filter<Row> & Reach<Row>);

export interface Query<Row = Fields> {
  filter?: Condition<Row>;
  /** Field names, each with `-` in front for descending order. */
  sort?: readonly `${"" | "-"}${keyof Row & string}`[];
  limit?: number;
  offset?: Integer;
  /** Relation paths, such as `comments.author`, whose rows `find` adds to each row. */
  include?: readonly string[];
  /** Relation paths whose rows `find` counts: `comments` adds `comments_count`. */
  count?: readonly string[];
}

function stringifyQuery<Row>(query: Query<Row>): string {
  refuseUndefined(query.filter ?? {});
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

  /** At most 1,000 rows. `Added` is the type of the members that `include` and `count` add. */
  find<Added = unknown>(query: Query<Row> = {}): (Row & NoInfer<Added>)[] {
    return parseJson(this.#host.find(this.#resource, stringifyQuery(query)));
  }

  /** Ignores `include` and `count`, so one query serves here and in `find`. */
  count(query: Query<Row> = {}): number {
    const plain = { ...query, include: undefined, count: undefined };
    return Number(this.#host.count(this.#resource, stringifyQuery<Row>(plain)));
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
