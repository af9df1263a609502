import {
  concernOf,
  counted,
  percent,
  riskOf,
  type StationForecast,
  type TimeZone,
  turnOf,
} from '@portent/domain';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { clockOf, wordWait } from '../clock.ts';
import type { FeedOutlook } from '../data/api.ts';
import { Empty, Fold, Rows } from '../parts.tsx';
import type { Advise } from './advice.ts';

interface TurningProps {
  outlook: FeedOutlook;
  turning: StationForecast[];
  zone: TimeZone;
  advise: Advise;
  selected: string | undefined;
  select: (station: string) => void;
}

/** The colour of a station, as on the map. */
export function toneOf(forecast: StationForecast, isTurning: boolean): string {
  if (!isTurning) return forecast.now;
  return concernOf(forecast) === 'empty' ? 'emptying' : 'filling';
}

function wordStock(forecast: StationForecast): string {
  const { bikes, docks } = forecast;
  return concernOf(forecast) === 'full' && docks !== null
    ? counted(docks, 'free dock')
    : counted(bikes, 'bike');
}

/** The two lines of a row that say when, and the one that says what. */
function wordsOf(
  forecast: StationForecast,
  isTurning: boolean,
  zone: TimeZone,
): [when: string, wait: string, what: string] {
  const turn = turnOf(forecast);
  const stock = wordStock(forecast);
  if (turn)
    return [
      clockOf(turn.atMs, zone),
      `in ${wordWait(turn.atMs - Date.parse(forecast.at))}`,
      `Will be ${turn.state} · ${stock} now`,
    ];
  if (isTurning)
    return [
      percent(riskOf(forecast)),
      `at ${clockOf(Date.parse(forecast.validAt), zone)}`,
      `May be ${concernOf(forecast)} · ${stock} now`,
    ];
  if (forecast.now === 'normal') return ['Fine', '', counted(forecast.bikes, 'bike')];
  return ['Now', '', `Is ${forecast.now} · ${stock}`];
}

export function TurningPanel({ outlook, turning, zone, advise, selected, select }: TurningProps): VNode {
  const [search, setSearch] = useState('');
  const isTurning = new Set(turning);
  const wanted = search.trim().toLowerCase();
  const matching = (forecasts: StationForecast[]): StationForecast[] =>
    forecasts.filter(({ name, station }) => `${name ?? ''} ${station}`.toLowerCase().includes(wanted));
  const others = matching(outlook.forecasts).filter((forecast) => !isTurning.has(forecast));

  const row = (forecast: StationForecast): VNode => {
    const { station, name } = forecast;
    const tone = toneOf(forecast, isTurning.has(forecast));
    const [when, wait, what] = wordsOf(forecast, isTurning.has(forecast), zone);
    return (
      <li key={station}>
        <button
          type="button"
          class={`row tone-${tone}`}
          aria-current={station === selected}
          onClick={() => select(station)}
        >
          <span class="when">
            <b>{when}</b> <small>{wait}</small>
          </span>
          <span class="what">
            <b>{name ?? station}</b> <small>{what}</small>
          </span>
          {tone !== 'normal' && <span class="advice">{advise(forecast)}</span>}
        </button>
      </li>
    );
  };
  const fold = (title: string, forecasts: StationForecast[]): VNode => (
    <Fold title={title} count={forecasts.length}>
      <Rows items={forecasts} label={title}>
        {row}
      </Rows>
    </Fold>
  );
  const found = [...matching(turning), ...others];
  return (
    <>
      <div class="lead">
        <h2>{wanted ? `${counted(found.length, 'station')} found` : 'About to turn'}</h2>
        <input
          type="search"
          placeholder="Find a station"
          aria-label="Find a station"
          value={search}
          onInput={({ currentTarget }) => setSearch(currentTarget.value)}
        />
      </div>
      {!wanted && turning.length === 0 && (
        <Empty title="No station is about to turn">
          <p class="muted">Those that are likely to run empty or fill up will be here, soonest first.</p>
        </Empty>
      )}
      <Rows items={wanted ? found : turning} label={wanted ? 'Stations found' : 'About to turn'}>
        {row}
      </Rows>
      {!wanted &&
        fold(
          'Empty or full already',
          others.filter(({ now }) => now !== 'normal'),
        )}
      {!wanted &&
        fold(
          'Fine',
          others.filter(({ now }) => now === 'normal'),
        )}
    </>
  );
}
