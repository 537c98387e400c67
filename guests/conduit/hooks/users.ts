import { type Context, type Fields, UnauthorizedError, ValidationError } from "tenter-sdk";
import { link, profiles } from "./shared";

const WEEK_IN_SECONDS = 7 * 24 * 60 * 60;

/** The input as it is stored. An empty password, which a settings form sends, is no change. */
function toRow(ctx: Context, ownId?: string): Fields {
  const { password, ...row } = ctx.input;
  if (password) row.password_hash = ctx.passwords.hash(password as string);

  // The host would answer a duplicate with a 409, and RealWorld wants a 422.
  for (const field of ["username", "email"].filter((field) => field in row)) {
    const [holder] = ctx.records("users").find({ filter: { [field]: row[field] } });
    if (holder && holder.id !== ownId) throw ValidationError.field(field, "duplicate", "is taken");
  }
  return row;
}

export function register(ctx: Context): void {
  if (!ctx.input.password) throw ValidationError.field("password", "required", "is required");
  ctx.input = toRow(ctx);
}

export function showUser(ctx: Context, { id, username, email, bio, image } = ctx.data): void {
  const token = ctx.tokens.sign({ sub: id as string }, WEEK_IN_SECONDS);
  ctx.data = { username, email, bio: bio ?? "", image: image ?? "", token };
}

export function logIn(ctx: Context): void {
  const [user] = ctx.records("users").find({ filter: { email: ctx.input.email } });
  // Verified even with no user, so that the time taken does not tell who has an account.
  const isRight = ctx.passwords.verify(ctx.input.password as string, user?.password_hash as string);
  if (!isRight) throw new UnauthorizedError("email or password is wrong");
  showUser(ctx, user);
}

export function current(ctx: Context): void {
  showUser(ctx, ctx.records("users").get(ctx.user!.id));
}

export function change(ctx: Context): void {
  showUser(ctx, ctx.records("users").update(ctx.user!.id, toRow(ctx, ctx.user!.id)));
}

export function showProfile(ctx: Context): void {
  const { id } = ctx.existing!;
  ctx.data = profiles(ctx, [id]).get(id)!;
}

export function follow(ctx: Context): void {
  link(ctx, "follows", { followed_id: ctx.existing!.id });
  showProfile(ctx);
}
