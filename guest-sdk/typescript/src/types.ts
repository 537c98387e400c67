/** A JSON object of no known shape. */
export type Fields = Record<string, unknown>;

/** An `integer` field: a `number` while that is exact, and a `bigint` from 2^53 on. */
export type Integer = number | bigint;

export type Phase = "before" | "after" | "handler" | "job";

export interface User {
  id: string;
  /** The first of `ctx.roles`, or empty if there are none. */
  role: string;
  tenant_id: string | null;
}

export interface Job {
  id: string;
  name: string;
  /** 1 on the first run. */
  attempt: number;
  /** In a subscriber, the same as `ctx.jobEvent`. */
  event?: string;
}

/**
 * The row type of each resource, by name, for `ctx.records`. An app adds its own:
 *
 * ```ts
 * declare module "tenter-sdk" {
 *   interface Resources { orders: Order }
 * }
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface Resources {}
