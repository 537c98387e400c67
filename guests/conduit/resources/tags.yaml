resource: tags
version: 1
schema:
  id:   { type: integer, primary: true, generated: true }
  name: { type: string, required: true, unique: true }
endpoints:
  list: { auth: public, default_sort: [name], default_limit: 1000, wrap: { many: tags, total: tagsCount }, controller: { after: show } }
