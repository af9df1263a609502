export type DecimalMark = 'point' | 'comma';

const FORMS: Record<DecimalMark, RegExp> = {
  point: /^[+-]?(\d+(\.\d*)?|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d+(,\d*)?|,\d+|[1-9]\d{0,2}(\.\d{3})+(,\d*)?)(e[+-]?\d+)?$/i,
};
/** Money and percentages are read as the number that they show: 12% is 12. */
const UNIT_BEFORE = /^([+-]?)(?:R?\p{Sc}|EUR|USD|GBP|CHF) ?/u;
const UNIT_AFTER = / ?(?:%|\p{Sc}|EUR|USD|GBP|CHF|kr\.?|zł|Kč)$/u;
const MAX_LENGTH = 64;

/** NaN unless `text` is a finite number when written with `mark`. The other mark may group thousands. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (text.length > MAX_LENGTH) return NaN;
  const plain = text.replace('\u2212', '-').replace(/(?<=\d)[ '\u00a0\u202f\u2019](?=\d{3}(?!\d))/g, '');
  const bare = plain.replace(UNIT_BEFORE, '$1').replace(UNIT_AFTER, '');
  if (!FORMS[mark].test(bare)) return NaN;
  const value = Number(
    mark === 'point' ? bare.replaceAll(',', '') : bare.replaceAll('.', '').replace(',', '.'),
  );
  return Number.isFinite(value) ? value : NaN;
}
