import { DAY_MS, PortentError, quote, type Read } from '@portent/domain';
import { decodingFor } from '../files/decoding.ts';
import { MAX_DOCUMENT_MIB } from '../files/json.ts';
import { readWhole } from '../files/peek.ts';
import { nameOf, type Source } from '../files/source.ts';
import { Ledger } from '../ledger.ts';
import { tidy } from '../table/cell-text.ts';
import type { TableOptions } from '../table/read-options.ts';
import { tableText } from '../table/table-text.ts';
import { parseTime } from '../table/time-text.ts';

/** A date at the start of each line, as days since 1970. The first line may be a header. */
export async function readHolidays(
  sources: Source[],
  { dateOrder, ...options }: TableOptions,
): Promise<Read<{ days: number[] }>> {
  const ledger = new Ledger(nameOf(sources));
  const days: number[] = [];
  for (const source of sources) {
    const { chunks } = await tableText(source, decodingFor(options, ledger));
    (await readWhole(source.name, chunks, MAX_DOCUMENT_MIB, 'a list of holidays'))
      .toString()
      .split(/\r\n?|\n/)
      .forEach((line, index) => {
        const cell = tidy(line.split(/[,;\t]/)[0].replaceAll('"', ''));
        const where = `${source.name}, line ${index + 1}: ${quote(cell)}`;
        const readings = new Set(
          (dateOrder ? [dateOrder] : (['dmy', 'mdy'] as const))
            .map((order) => parseTime(cell, order).ms)
            .filter(Number.isFinite),
        );
        if (cell === '' || (index === 0 && readings.size === 0)) return;
        if (readings.size > 1)
          throw new PortentError(
            'input',
            `${where} could have the day or the month first. Settle it with --date-order dmy or --date-order mdy.`,
            { field: 'dateOrder' },
          );
        ledger.rows++;
        if (readings.size === 0) ledger.reject('the date cannot be read', () => where);
        for (const ms of readings) days.push(Math.floor(ms / DAY_MS));
      });
  }
  ledger.check();
  return { data: { days }, report: ledger.report() };
}
