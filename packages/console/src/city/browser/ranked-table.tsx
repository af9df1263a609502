import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ColumnName, Figures, SeriesRef } from '../city-data.ts';
import type { City } from './city.ts';
import { shadeOf } from './shades.ts';
import { differenceOf, REFERENCE_WORDS, wordDifference, wordNumber } from './wording.ts';

export interface RankedRow {
  name: string;
  series: SeriesRef;
  isSelected: boolean;
  toggle: () => void;
}

interface RankedTableProps {
  city: City;
  period: number;
  /** The heading of the names. */
  subject: string;
  rows: RankedRow[];
}

interface Measure {
  heading: string;
  value: (figures: Figures) => number | null;
  cell: (figures: Figures) => VNode | string;
}

/** More rows would make each choice slow. The menus have them all. */
const MAX_ROWS = 300;

function measuresOf(city: City): Measure[] {
  const { baseline } = city.data;
  const plain = (column: ColumnName, heading: string): Measure[] =>
    city.has(column)
      ? [{ heading, value: (figures) => figures[column], cell: (figures) => wordNumber(figures[column]) }]
      : [];
  const difference: Measure = {
    heading: baseline === 'previous' ? 'Change' : 'Excess',
    value: differenceOf,
    cell: (figures) => {
      const { colour, label } = shadeOf(figures, baseline);
      return (
        <>
          {wordDifference(figures)}
          <i class="shade" role="img" aria-label={label} title={label} style={{ background: colour }} />
        </>
      );
    },
  };
  return [
    ...plain('count', 'Reports'),
    ...plain('reference', REFERENCE_WORDS[baseline].heading),
    ...(city.has('reference') ? [difference] : []),
    ...plain('incidence', 'Per 1,000'),
    ...plain('daysToClose', 'Days to close'),
    ...plain('open', 'Open'),
  ];
}

/** Series by one of their figures in a period, largest first. A heading chooses the figure, and again turns the order. */
export function RankedTable({ city, period, subject, rows }: RankedTableProps): VNode {
  const [order, setOrder] = useState({ by: 0, isRising: false });
  const measures = measuresOf(city);
  const ranked = rows
    .filter(({ series }) => !city.isLeftOut(series))
    .map((row) => ({ ...row, figures: city.figuresOf(row.series, period) }));
  const keyOf = ({ figures }: { figures: Figures }): number => {
    const value = measures[order.by].value(figures);
    return value === null ? Number.MAX_VALUE : order.isRising ? value : -value;
  };
  ranked.sort((a, b) => keyOf(a) - keyOf(b));
  const direction = order.isRising ? 'ascending' : 'descending';
  return (
    <>
      <div class="scroll" hidden={ranked.length === 0}>
        <table class="ranked">
          <thead>
            <tr>
              <th scope="col">{subject}</th>
              {measures.map(({ heading }, by) => (
                <th scope="col" class="number" aria-sort={by === order.by ? direction : undefined}>
                  <button
                    type="button"
                    onClick={() => setOrder({ by, isRising: by === order.by && !order.isRising })}
                  >
                    {heading}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {ranked.slice(0, MAX_ROWS).map(({ name, isSelected, toggle, figures }) => (
              <tr key={name} class={isSelected ? 'selected' : ''} onClick={toggle}>
                <td>
                  <button type="button" class="link" aria-pressed={isSelected}>
                    {name}
                  </button>
                </td>
                {measures.map(({ cell }) => (
                  <td class="number">{cell(figures)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {ranked.length > MAX_ROWS && (
        <p class="muted">
          These are the first {MAX_ROWS} of {wordNumber(ranked.length)}.
        </p>
      )}
      {ranked.length < rows.length && (
        <p class="muted">
          {wordNumber(rows.length - ranked.length)} of {wordNumber(rows.length)} are left out, to keep this
          page small.
        </p>
      )}
    </>
  );
}
