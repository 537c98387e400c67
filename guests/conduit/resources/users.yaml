resource: users
version: 1
wrap: { input: user, one: user }
schema:
  id:            { type: uuid, primary: true, generated: true }
  username:      { type: string, required: true, min: 1, max: 100, unique: true, ignore_case: true }
  email:         { type: string, required: true, format: email, max: 254, unique: true, ignore_case: true }
  password:      { type: string, nullable: true, transient: true }
  password_hash: { type: string, generated: true, sensitive: true }
  bio:           { type: string, max: 1000 }
  image:         { type: string, max: 2000 }
relations:
  followers: { resource: users, type: many_to_many, through: follows, key: followed_id, foreign_key: user_id }
endpoints:
  create: { auth: public, input: [username, email, password], controller: { before: register, after: showUser } }
  login:
    auth: public
    method: POST
    path: /users/login
    handler: logIn
    input: { email: { type: string, required: true }, password: { type: string, required: true } }
    rate_limit: { max_requests: 60, window_secs: 60 }
  current: { auth: signed_in, method: GET, path: /user, handler: current }
  change: { auth: signed_in, method: PUT, path: /user, handler: change, input: [username, email, password, bio, image] }
  get: { auth: public, path: /profiles/:username, wrap: { one: profile }, controller: { after: showProfile } }
  follow: &follow
    auth: signed_in
    method: POST
    path: /profiles/:username/follow
    params: { username: username }
    wrap: { one: profile }
    handler: follow
  unfollow: { <<: *follow, method: DELETE }
