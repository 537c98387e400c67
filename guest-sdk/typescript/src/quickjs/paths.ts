// POSIX paths, as far as a source map needs them.

function segmentsOf(path: string): string[] {
  const segments: string[] = [];
  for (const segment of path.split("/")) {
    if (segment === "..") segments.pop();
    else if (segment !== "" && segment !== ".") segments.push(segment);
  }
  return segments;
}

/** The way from the folder `from` to `to`. Both are absolute, and may hold `..`. */
export function relative(from: string, to: string): string {
  const start = segmentsOf(from);
  const end = segmentsOf(to);

  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  return "../".repeat(start.length - shared) + end.slice(shared).join("/");
}
