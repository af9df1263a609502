import { MISSING_SPELLINGS, TRUTH_SPELLINGS } from '@portent/domain';

const MISSING = new Set(MISSING_SPELLINGS);

/** Without spaces of any kind around it, with plain ones in it and accents composed, so that what looks the same is the same. */
export function tidy(text: string): string {
  return /^[ -~]*$/.test(text)
    ? text.trim()
    : text
        .replace(/^[\s\u200b]+|(?<![\s\u200b])[\s\u200b]+$/g, '')
        .replaceAll('\u00a0', ' ')
        .normalize();
}

export function isMissing(text: string): boolean {
  return MISSING.has(text);
}

export function parseTruth(text: string): boolean | undefined {
  return TRUTH_SPELLINGS.get(text.toLowerCase());
}

/** Whether a line that begins with this cell is a comment, if it does not fit the table. */
export function isComment(firstCell: string): boolean {
  return /^(#|\/\/|%)/.test(firstCell);
}
