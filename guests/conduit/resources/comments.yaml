resource: comments
version: 1
wrap: { input: comment, one: comment, many: comments, total: commentsCount }
schema:
  id:         { type: integer, primary: true, generated: true }
  body:       { type: string, required: true, min: 1, max: 5000 }
  article_id: { type: uuid, required: true, ref: articles.id, on_delete: cascade }
  created_by: { type: uuid, required: true, ref: users.id }
  created_at: { type: timestamp, generated: true }
  updated_at: { type: timestamp, generated: true }
relations:
  article: { resource: articles, type: belongs_to, key: article_id }
endpoints:
  list:
    <<: &nested { path: /articles/:slug/comments, params: { slug: article.slug }, controller: { after: show } }
    auth: public
    default_sort: [-id]
    default_limit: 1000
  create: { <<: *nested, auth: signed_in, input: [body], status: 200 }
  delete: { auth: owner, path: /articles/:slug/comments/:id, params: { slug: article.slug } }
