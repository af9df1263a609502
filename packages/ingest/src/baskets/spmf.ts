// The text formats of the SPMF library: numbers for items, with names, separators or utilities around them.

const REMARK = /^[@#%].*/gm;
const SEQUENCE = /^[-\d\s<>]*\s-2$/;
const UTILITY = /^\d[\d ]*:\s*-?[\d.]+\s*:[-\d. ]+$/;

/** Whether these first lines are SPMF, with more than the plain numbers that need no rewriting. */
export function isSpmf(head: string): boolean {
  if (/^@(CONVERTED_FROM|ITEM=)/.test(head)) return true;
  // The last line may be cut short.
  const lines = head.trim().split(/\s*[\r\n]\s*/, 100);
  const whole = lines.length > 2 ? lines.slice(0, -1) : lines;
  const data = whole.filter((line) => !/^[@#%]/.test(line));
  const allAre = (form: RegExp): boolean => data.length > 0 && data.every((line) => form.test(line));
  return allAre(SEQUENCE) || allAre(UTILITY) || (data.length < whole.length && allAre(/^[\d\s]+$/));
}

/** The same lines with only their items. What lines such as `@ITEM=7=tea` say is added to `names`. */
export function plainItems(lines: string, names: Map<string, string>): string {
  for (const [, item, name] of lines.matchAll(/^@ITEM=(\d+)=(.+)/gm)) names.set(item, name);
  return lines.replace(REMARK, '').replace(/:.*|<\d+>|(?<!\S)-[12](?!\S)/g, '');
}
