export type DecimalMark = 'point' | 'comma';

const FORMS: Record<DecimalMark, RegExp> = {
  point: /^[+-]?(\d+(\.\d*)?|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d+(,\d*)?|,\d+|[1-9]\d{0,2}(\.\d{3})+(,\d*)?)(e[+-]?\d+)?$/i,
};
const MAX_LENGTH = 64;

/** NaN unless `text` is a finite number when written with `mark`. The other mark may group thousands. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (text.length > MAX_LENGTH) return NaN;
  const plain = text.replace('\u2212', '-').replace(/(?<=\d)[ '\u00a0\u202f\u2019](?=\d{3}(?!\d))/g, '');
  if (!FORMS[mark].test(plain)) return NaN;
  const value = Number(
    mark === 'point' ? plain.replaceAll(',', '') : plain.replaceAll('.', '').replace(',', '.'),
  );
  return Number.isFinite(value) ? value : NaN;
}
