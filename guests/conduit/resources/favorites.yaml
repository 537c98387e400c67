resource: favorites
version: 1
schema:
  user_id:    { type: uuid, primary: true, required: true, ref: users.id }
  article_id: { type: uuid, primary: true, required: true, ref: articles.id, on_delete: cascade }
