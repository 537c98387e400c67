resource: articles
version: 1
wrap: { input: article, one: article, many: articles, total: articlesCount }
schema:
  id:          { type: uuid, primary: true, generated: true }
  slug:        { type: string, generated: true, unique: true }
  title:       { type: string, required: true, min: 1, max: 200 }
  description: { type: string, required: true, max: 1000 }
  body:        { type: string, required: true, max: 50000 }
  tagList:     { type: array, default: [], max: 50, items: { type: string, max: 100 } }
  created_by:  { type: uuid, required: true, ref: users.id }
  created_at:  { type: timestamp, generated: true }
  updated_at:  { type: timestamp, generated: true }
indexes: [{ fields: [created_at], order: desc }]
relations:
  author: { resource: users, type: belongs_to, key: created_by }
  fans:   { resource: users, type: many_to_many, through: favorites, key: article_id, foreign_key: user_id }
endpoints:
  list: &list
    auth: public
    query: { tag: { type: string }, author: { type: string }, favorited: { type: string } }
    default_sort: [-created_at]
    default_limit: 20
    controller: { before: filter, after: show }
  feed:   { <<: *list, action: list, auth: signed_in, path: /articles/feed, controller: { before: [feed, filter], after: show } }
  create: { auth: signed_in, controller: { before: prepare, after: show } }
  get:    { auth: public, path: /articles/:slug, controller: { after: show } }
  update: { auth: owner, method: PUT, path: /articles/:slug, controller: { before: prepare, after: show } }
  delete: { auth: owner, path: /articles/:slug }
  favorite: &favorite
    auth: signed_in
    method: POST
    path: /articles/:slug/favorite
    params: { slug: slug }
    handler: favorite
  unfavorite: { <<: *favorite, method: DELETE }
