const MAX_QUOTED_LENGTH = 60;

/** Users' text as it appears in a message: quoted, escaped and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}

/** 12345.5 as "12,345.5", whatever the host's locale. */
export function grouped(value: number): string {
  if (Math.abs(value) < 1000) return String(value);
  return String(value).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

export function percent(share: number, digits: number = 0): string {
  return `${(share * 100).toFixed(digits)}%`;
}

/** Orders by UTF-16 code unit, so that the order is the same on every host. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The words as a line that a POSIX shell splits into the same words. */
export function commandLine(words: string[]): string {
  return words
    .map((word) => (/^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}
