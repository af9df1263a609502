const DAY_MINUTES = 24 * 60;

/** "22-04" or "06:30-09", as minutes since midnight. The end is exclusive and may lie past midnight. */
export function parseSlot(text: string): { start: number; length: number } | undefined {
  const match = /^(\d\d?)(?::([0-5]\d))?-(\d\d?)(?::([0-5]\d))?$/.exec(text);
  if (!match) return undefined;
  const [start, end] = [1, 3].map((at) => +match[at] * 60 + +(match[at + 1] ?? 0));
  if (start >= DAY_MINUTES || end > DAY_MINUTES || start === end) return undefined;
  return { start, length: end > start ? end - start : end + DAY_MINUTES - start };
}

/** For each minute of the day, the slot that holds it or -1. Undefined if two slots overlap. */
export function slotByMinute(slots: string[]): Int16Array | undefined {
  const byMinute = new Int16Array(DAY_MINUTES).fill(-1);
  for (const [index, text] of slots.entries()) {
    const { start, length } = parseSlot(text) ?? { start: 0, length: 0 };
    for (let minute = start; minute < start + length; minute++) {
      if (byMinute[minute % DAY_MINUTES] !== -1) return undefined;
      byMinute[minute % DAY_MINUTES] = index;
    }
  }
  return byMinute;
}
