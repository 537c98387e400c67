// Timers that belong to one call of a hook. The engine's own would fire during a later request on
// the same instance, and would hide an exception from the hook.

type Start = (callback: () => void, delay?: number) => unknown;
type Callback = (...args: unknown[]) => void;

const started: unknown[] = [];
let onError: ((error: unknown) => void) | undefined;

const owned =
  (start: Start) =>
  (callback: Callback, delay?: number, ...args: unknown[]): unknown => {
    const timer = start(() => {
      try {
        callback(...args);
      } catch (error) {
        if (!onError) throw error;
        onError(error);
      }
    }, delay);
    started.push(timer);
    return timer;
  };

export const timers = { setTimeout: owned(setTimeout), setInterval: owned(setInterval) };

/** Settles as `promise` does, unless a timer's callback throws first. */
export function watchingTimers(promise: PromiseLike<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    onError = reject;
    promise.then(resolve, reject);
  });
}

export function cancelTimers(): void {
  onError = undefined;
  while (started.length > 0) clearTimeout(started.pop() as number);
}
