const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Lends `work` a signal that fires on the first Ctrl-C or SIGTERM. A second one ends the process as usual. */
export async function untilStopped<Value>(work: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
  const stopped = new AbortController();
  const stop = (name: NodeJS.Signals): void => stopped.abort(name);
  for (const name of SIGNALS) process.once(name, stop);
  try {
    return await work(stopped.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, stop);
  }
}
