import type { Context, Fields } from "tenter-sdk";

type Post = Record<"id" | "created_by" | "created_at" | "updated_at", string> & Fields;

/** These users' profiles as the caller sees them, by id. It is two queries, however many. */
export function profiles(ctx: Context, ids: unknown[]) {
  const users = ctx.records("users");
  const filter = { id: { in: ids } };
  const followed = ctx.user && users.find({ filter: { ...filter, "followers.id": ctx.user.id } });

  const entries = users.find({ filter }).map(({ id, username, bio, image }) => {
    const following = followed?.some((user) => user.id === id) ?? false;
    return [id, { username, bio: bio ?? "", image: image ?? "", following }] as const;
  });
  return new Map(entries);
}

/** Answers with an article or a comment, or a list of them: its `own` members, dates and author. */
export function showPosts(ctx: Context, own: (post: Post) => Fields): void {
  const posts = [ctx.data].flat() as Post[];
  const authors = profiles(ctx, [...new Set(posts.map((post) => post.created_by))]);
  const shown = posts.map((post) => ({
    ...own(post),
    createdAt: new Date(post.created_at).toISOString(),
    updatedAt: new Date(post.updated_at).toISOString(),
    author: authors.get(post.created_by),
  }));
  ctx.set("/data", Array.isArray(ctx.data) ? shown : shown[0]);
}

/** A POST links the caller to something, and a DELETE unlinks them. Either may be repeated. */
export function link(ctx: Context, resource: string, target: Fields): void {
  const links = ctx.records(resource);
  const row = { user_id: ctx.user!.id, ...target };
  const exists = links.count({ filter: row }) > 0;
  if (ctx.method === "POST" && !exists) links.create(row);
  if (ctx.method === "DELETE" && exists) links.delete(Object.values(row));
}
