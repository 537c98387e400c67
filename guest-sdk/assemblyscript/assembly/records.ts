import { HookError } from "./error";
import { Host } from "./host";
import { Json } from "./json/value";
import { Result } from "./result";

export enum Op {
  Eq,
  Ne,
  Gt,
  Gte,
  Lt,
  Lte,
  In,
  NotIn,
  /** Takes a boolean. */
  IsNull,
  /** In any letter case, as are `StartsWith` and `EndsWith`. `%` and `_` are plain characters. */
  Contains,
  StartsWith,
  EndsWith,
}

const OP_NAMES: StaticArray<string> = [
  "eq",
  "ne",
  "gt",
  "gte",
  "lt",
  "lte",
  "in",
  "not_in",
  "null",
  "contains",
  "starts_with",
  "ends_with",
];

/**
 * A resource's rows. `filter`, `compare`, `anyOf`, `sort`, `limit` and `offset` each give a narrower view
 * for `find` and `count`, and leave this one as it is. A filter's field may be a path through relations,
 * such as `author.name`.
 *
 * An id is a string, an integer or a `Json` of either.
 * For a composite key it is an array, or a `Json` array, of the key's values in the schema's order.
 */
export class Records {
  /** @internal */
  constructor(
    private readonly host: Host,
    private readonly resource: string,
    private readonly query: Json,
  ) {}

  filter<T>(field: string, value: T): Records {
    return this.compare(field, Op.Eq, value);
  }

  /** Throws if the value is absent, since dropping the condition would match every row. */
  compare<T>(field: string, op: Op, value: T): Records {
    const operand = Json.from(value);
    if (operand.isAbsent) throw new TypeError("the filter on `" + field + "` has an absent value");
    const filter = this.query.get("filter");
    const known = filter.get(field);
    // `matching` may have left the short form, a bare value.
    const tests = known.isObject ? known : Json.object().set("eq", known);
    return this.narrowed("filter", changed(filter, field, changed(tests, OP_NAMES[op], operand)));
  }

  /** Keeps the rows that pass the filter of at least one of these views. */
  anyOf(alternatives: Records[]): Records {
    const group = Json.array();
    for (let i = 0; i < alternatives.length; i++) {
      const filter = alternatives[i].query.get("filter");
      group.push(filter.isAbsent ? Json.object() : filter);
    }
    return this.narrowed("filter", withGroup(this.query.get("filter"), group));
  }

  /** Relation paths, such as `comments.author`, whose rows `find` adds to each row. */
  include(paths: string[]): Records {
    return this.extended("include", paths);
  }

  /** Relation paths whose rows `find` counts: `comments` adds `comments_count`. */
  includeCount(paths: string[]): Records {
    return this.extended("count", paths);
  }

  /** Field names, each with `-` in front for descending order. */
  sort(fields: string[]): Records {
    return this.narrowed("sort", Json.from(fields));
  }

  limit(limit: i64): Records {
    return this.narrowed("limit", Json.from(limit));
  }

  offset(offset: i64): Records {
    return this.narrowed("offset", Json.from(offset));
  }

  /** Takes the whole query as JSON, with any of `filter`, `sort`, `limit`, `offset`, `include` and `count`. */
  matching(query: Json): Records {
    return new Records(this.host, this.resource, query);
  }

  /** At most 1,000 rows. */
  find(): Result<Json[]> {
    return rows(this.host.find(this.resource, this.query));
  }

  count(): Result<i64> {
    const query = copied(this.query);
    query.remove("include");
    query.remove("count");
    return this.host.count(this.resource, this.query.isObject ? query : this.query);
  }

  /** Fails with `NOT_FOUND` if there is no such row. */
  get<Id>(id: Id): Result<Json> {
    return this.host.record(this.resource, idText(Json.from(id)));
  }

  /** Gives the row as it was stored. */
  create<T>(row: T): Result<Json> {
    return this.host.create(this.resource, Json.from(row));
  }

  update<Id, T>(id: Id, change: T): Result<Json> {
    return this.host.update(this.resource, idText(Json.from(id)), Json.from(change));
  }

  delete<Id>(id: Id): HookError | null {
    return this.host.delete(this.resource, idText(Json.from(id)));
  }

  private extended(key: string, paths: string[]): Records {
    const known = this.query.get(key);
    const all = Json.array();
    for (let i = 0; i < known.length; i++) all.push(known.at(i));
    for (let i = 0; i < paths.length; i++) all.push(paths[i]);
    return this.narrowed(key, all);
  }

  private narrowed(key: string, value: Json): Records {
    return this.matching(changed(this.query, key, value));
  }
}

export function rows(answer: Result<Json>): Result<Json[]> {
  const error = answer.error;
  return error ? Result.failure<Json[]>(error) : Result.of(answer.value.asArray());
}

function idText(id: Json): string {
  return id.isNumber || id.isArray ? id.toString() : id.asString();
}

/** A filter has room for one `or`, so a second goes inside each branch of the first. */
function withGroup(filter: Json, group: Json): Json {
  const earlier = filter.get("or");
  if (earlier.isAbsent) return changed(filter, "or", group);

  const branches = earlier.asArray();
  const narrowed = Json.array();
  for (let i = 0; i < branches.length; i++) narrowed.push(withGroup(branches[i], group));
  return changed(filter, "or", narrowed);
}

/** A copy of `object` with one member set. */
function changed(object: Json, key: string, value: Json): Json {
  return copied(object).set(key, value);
}

function copied(object: Json): Json {
  const copy = Json.object();
  const keys = object.keys();
  for (let i = 0; i < keys.length; i++) copy.set(keys[i], object.get(keys[i]));
  return copy;
}
