import { grouped, HOUR_MS, type TimeZone, turnOf } from '@portent/domain';
import type { VNode } from 'preact';
import { clockOf, dayOf } from '../clock.ts';
import type { FeedOutlook } from '../data/api.ts';

/** The state of the whole system, to be read from across a room. */
export function Figures({ outlook, zone }: { outlook: FeedOutlook; zone: TimeZone }): VNode {
  const { at, forecasts, unknownStations } = outlook;
  const atMs = Date.parse(at);
  const turns = forecasts
    .flatMap((forecast) => turnOf(forecast) ?? [])
    .filter((turn) => turn.atMs <= atMs + HOUR_MS);
  const turning = (to: string): number => turns.filter(({ state }) => state === to).length;
  const being = (state: string): number => forecasts.filter(({ now }) => now === state).length;
  const figures: [tone: string, count: number, label: string][] = [
    ['emptying', turning('empty'), 'likely empty within 1\u00a0h'],
    ['filling', turning('full'), 'likely full within 1\u00a0h'],
    ['empty', being('empty'), 'empty now'],
    ['full', being('full'), 'full now'],
    [
      'normal',
      unknownStations.length,
      `of ${grouped(forecasts.length + unknownStations.length)} silent or out of service`,
    ],
  ];
  return (
    <section class="overview" aria-label="Overview">
      <p class="card as-of">
        <time dateTime={at}>{clockOf(atMs, zone)}</time>
        <span>
          {dayOf(at, zone)}
          <br />
          Forecast time, {zone.name}
        </span>
      </p>
      {figures.map(([tone, count, label]) => (
        <p key={tone} class={`card figure tone-${tone}`}>
          <strong>{grouped(count)}</strong> <span>{label}</span>
        </p>
      ))}
    </section>
  );
}
