resource: follows
version: 1
schema:
  user_id:     { type: uuid, primary: true, required: true, ref: users.id }
  followed_id: { type: uuid, primary: true, required: true, ref: users.id }
