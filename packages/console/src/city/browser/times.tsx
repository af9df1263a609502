import { percent, sum } from '@portent/domain';
import type { VNode } from 'preact';
import { DAY_KINDS, TIMES_OF_DAY } from '../city-data.ts';
import type { PartProps } from './city.ts';
import { wordNumber } from './wording.ts';

const NAMES = {
  working: 'Working days',
  holiday: 'Weekends and holidays',
  night: 'Night, 00–06',
  morning: 'Morning, 06–12',
  afternoon: 'Afternoon, 12–18',
  evening: 'Evening, 18–24',
};

function wordShare(part: number, whole: number): string {
  return whole > 0 ? percent(part / whole) : '–';
}

/** The counts by kind of day and time of day, beside their shares in all periods. */
export function Times({ city, selection }: PartProps): VNode {
  const series = city.seriesOf(selection);
  const now = series[selection.period];
  const total = sum(series.map(({ count }) => count));
  const groups = TIMES_OF_DAY.some((time) => city.has(time)) ? [DAY_KINDS, TIMES_OF_DAY] : [DAY_KINDS];
  return (
    <section>
      <h2>When</h2>
      <p class="muted">
        {city.seriesName(selection)} in {city.periodName(selection.period)}.
        {groups.length === 1 && ' The reports have no times of day.'}
      </p>
      <table class="times">
        <thead>
          <tr>
            <td colSpan={2} />
            {['Reports', 'Share', 'In all periods'].map((heading) => (
              <th scope="col" class="number">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        {groups.map((group) => (
          <tbody>
            {group.map((name) => {
              const count = now[name] ?? 0;
              return (
                <tr>
                  <td>{NAMES[name]}</td>
                  <td class="bar">
                    <i style={{ width: percent(count / (now.count || 1)) }} />
                  </td>
                  <td class="number">{wordNumber(count)}</td>
                  <td class="number">{wordShare(count, now.count)}</td>
                  <td class="number">{wordShare(sum(series.map((figures) => figures[name] ?? 0)), total)}</td>
                </tr>
              );
            })}
          </tbody>
        ))}
      </table>
    </section>
  );
}
