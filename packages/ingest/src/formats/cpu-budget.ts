const POLL_MS = 100;

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Runs work that is done on another thread, and aborts it once the process has computed for `budgetMs`. Time in
 * which the machine stalls or runs other programs costs nothing. Node has no clock for one thread, so a poll is
 * charged at most its interval: neither other busy threads nor a blocked event loop use the budget up early.
 */
export async function withCpuBudget<Result>(
  budgetMs: number,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let lastMs = cpuMs();
  let spentMs = 0;
  const poll = setInterval(() => {
    const nowMs = cpuMs();
    spentMs += Math.min(POLL_MS, nowMs - lastMs);
    lastMs = nowMs;
    if (spentMs > budgetMs) controller.abort();
  }, POLL_MS);
  try {
    return await work(controller.signal);
  } finally {
    clearInterval(poll);
  }
}
