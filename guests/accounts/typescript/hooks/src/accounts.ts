import { type Context, UnauthorizedError, ValidationError } from "tenter-sdk";

interface User {
  id: string;
  email: string;
  password_hash: string;
}

interface Credentials {
  email: string;
  password: string;
}

interface PasswordChange {
  current_password: string;
  new_password: string;
}

const DAY_IN_SECONDS = 24 * 60 * 60;

/** Before a user is stored: hashes the password, which is not stored itself. */
export function sign_up(ctx: Context<User & Credentials>): void {
  const { password } = ctx.input;
  if (password) ctx.input.password_hash = ctx.passwords.hash(password);
}

export function log_in(ctx: Context<User, { token: string }, Credentials>): void {
  const { email, password } = ctx.input;
  const [user] = ctx.records<User>("users").find({ filter: { email }, limit: 1 });

  // Verified even with no user, so that the time taken does not tell who has an account.
  const isRight = ctx.passwords.verify(password, user?.password_hash);
  if (!user || !isRight) throw new UnauthorizedError("Wrong email or password");

  ctx.data = { token: ctx.tokens.sign({ sub: user.id, role: "member" }, DAY_IN_SECONDS) };
}

export function change_password(ctx: Context<User, null, PasswordChange>): void {
  if (!ctx.user) throw new UnauthorizedError();

  const users = ctx.records<User>("users");
  const user = users.get(ctx.user.id);
  if (!ctx.passwords.verify(ctx.input.current_password, user.password_hash)) {
    throw ValidationError.field("current_password", "invalid", "is wrong");
  }

  users.update(user.id, { password_hash: ctx.passwords.hash(ctx.input.new_password) });
}
