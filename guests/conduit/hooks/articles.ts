import type { Context } from "tenter-sdk";
import { link, showPosts } from "./shared";

export function filter(ctx: Context): void {
  const { tag, author, favorited } = ctx.queryParams;
  if (tag) ctx.narrow({ tagList: tag });
  if (author) ctx.narrow({ "author.username": author });
  if (favorited) ctx.narrow({ "fans.username": favorited });
}

export function feed(ctx: Context): void {
  ctx.narrow({ "author.followers.id": ctx.user!.id });
}

export function prepare(ctx: Context<{ title: string; slug: string; tagList: string[] }>): void {
  const { title, tagList } = ctx.input;
  if (title && title !== ctx.existing?.title) {
    // The random end keeps equal titles apart, and makes a slug of "feed" or "!!!" too.
    const words = title.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().match(/\w+/g) ?? [];
    ctx.input.slug = [...words, crypto.randomUUID().slice(0, 8)].join("-");
  }

  if (!tagList) return;
  const tags = ctx.records("tags");
  ctx.input.tagList = [...new Set(tagList)].filter(Boolean).sort();
  for (const name of ctx.input.tagList) {
    if (!tags.count({ filter: { name } })) tags.create({ name });
  }
}

export function show(ctx: Context): void {
  const articles = ctx.records("articles");
  const filter = { id: { in: [ctx.data].flat().map((article) => article.id) } };
  const counted = articles.find({ filter, count: ["fans"] });
  const liked = ctx.user ? articles.find({ filter: { ...filter, "fans.id": ctx.user.id } }) : [];

  showPosts(ctx, ({ id, slug, title, description, body, tagList }) => {
    const favorited = liked.some((article) => article.id === id);
    const favoritesCount = counted.find((article) => article.id === id)?.fans_count ?? 0;
    return { slug, title, description, body, tagList, favorited, favoritesCount };
  });
}

export function favorite(ctx: Context): void {
  link(ctx, "favorites", { article_id: ctx.existing!.id });
  ctx.data = { ...ctx.existing };
  show(ctx);
}
