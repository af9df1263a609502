import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Ends the process with the code that shells give for a signal. */
export function exitOn(name: NodeJS.Signals): never {
  process.exit(128 + constants.signals[name]);
}

/** Lends `work` a signal that fires on the first Ctrl-C or SIGTERM. Asking again ends the process at once. */
export async function untilStopped<Value>(work: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
  const stopped = new AbortController();
  let firstMs: number | undefined;
  const stop = (name: NodeJS.Signals): void => {
    firstMs ??= performance.now();
    // Under npm one Ctrl-C arrives twice: from the terminal, and passed on.
    if (performance.now() - firstMs > 500) exitOn(name);
    stopped.abort(name);
  };
  for (const name of SIGNALS) process.on(name, stop);
  try {
    return await work(stopped.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, stop);
  }
}
