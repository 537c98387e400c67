import { UnauthorizedError, ValidationError } from "tenter-sdk";

/** @import { Context, Records } from "tenter-sdk" */
/** @typedef {{ id: string, email: string, password_hash: string }} User */
/** @typedef {{ email: string, password: string }} Credentials */

const DAY_IN_SECONDS = 24 * 60 * 60;

/**
 * Before a user is stored: hashes the password, which is not stored itself.
 * @param {Context<User & Credentials>} ctx
 */
export function sign_up(ctx) {
  const { password } = ctx.input;
  if (password) ctx.input.password_hash = ctx.passwords.hash(password);
}

/** @param {Context<User, { token: string }, Credentials>} ctx */
export function log_in(ctx) {
  /** @type {Records<User>} */
  const users = ctx.records("users");
  const [user] = users.find({ filter: { email: ctx.input.email }, limit: 1 });

  // Verified even with no user, so that the time taken does not tell who has an account.
  const isRight = ctx.passwords.verify(ctx.input.password, user?.password_hash);
  if (!user || !isRight) throw new UnauthorizedError("Wrong email or password");

  ctx.data = { token: ctx.tokens.sign({ sub: user.id, role: "member" }, DAY_IN_SECONDS) };
}

/** @param {Context<User, null, { current_password: string, new_password: string }>} ctx */
export function change_password(ctx) {
  if (!ctx.user) throw new UnauthorizedError();

  /** @type {Records<User>} */
  const users = ctx.records("users");
  const user = users.get(ctx.user.id);
  if (!ctx.passwords.verify(ctx.input.current_password, user.password_hash)) {
    throw ValidationError.field("current_password", "invalid", "is wrong");
  }

  users.update(user.id, { password_hash: ctx.passwords.hash(ctx.input.new_password) });
}
