import {
  AT_RISK,
  counted,
  dangerOf,
  formatClock,
  type HorizonForecast,
  percent,
  riskOf,
  type StationForecast,
  TimeZone,
} from '@portent/domain';
import {
  COLOURS,
  type Content,
  html,
  leafletMap,
  type LegendEntry,
  type Located,
  type MapContext,
  type MapFrame,
  type Trend,
} from '@portent/report';
import { LAST_DAY_HOURS, type LastDay } from './last-day.ts';
import type { ForecastResult } from './result.ts';

const HOUR_MS = 3_600_000;

/** A ring is a state that the station is in already, and a disc one that dispatch can still prevent. */
const LOOKS = {
  empty: { colour: COLOURS.vermilion, label: 'already empty', shape: 'ring' },
  emptying: { colour: COLOURS.orange, label: 'may become empty' },
  full: { colour: COLOURS.blue, label: 'already full', shape: 'ring' },
  filling: { colour: COLOURS.sky, label: 'may become full' },
  fine: { colour: COLOURS.grey, label: `risk under ${percent(AT_RISK)}` },
} satisfies Record<string, LegendEntry>;

function lookOf({ now }: StationForecast, ahead: HorizonForecast | undefined): LegendEntry {
  if (!ahead) return now === 'normal' ? LOOKS.fine : LOOKS[now];
  if (riskOf(ahead) < AT_RISK) return LOOKS.fine;
  const danger = dangerOf(ahead);
  if (danger === now) return LOOKS[now];
  return danger === 'empty' ? LOOKS.emptying : LOOKS.filling;
}

/** In pixels. The stations that are about to turn are the largest, and grow with their risk. */
function radiusOf(look: LegendEntry, ahead: HorizonForecast | undefined): number {
  if (look === LOOKS.fine) return 3.5;
  return ahead && look.shape !== 'ring' ? Number((5 + 5 * riskOf(ahead)).toFixed(1)) : 5;
}

function wordNow({ bikes, docks }: StationForecast): string {
  return `Now ${counted(bikes, 'bike')}${docks === null ? '' : ` and ${counted(docks, 'free dock')}`}.`;
}

function wordAhead(ahead: HorizonForecast): string {
  const danger = dangerOf(ahead);
  const bikes = `about ${counted(Math.round(ahead.expectedBikes), 'bike')} (${ahead.interval.join(' to ')})`;
  return `In ${ahead.horizon}, ${bikes}; ${percent(ahead.probabilities[danger])} chance of being ${danger}.`;
}

/** The stations at a horizon, or now if there is none. */
function frameAt(stations: StationForecast[], horizon?: string): MapFrame {
  const aheads = stations.map(({ outlook }) => outlook.find((ahead) => ahead.horizon === horizon));
  const looks = stations.map((station, index) => lookOf(station, aheads[index]));
  return {
    points: {
      colours: looks.map(({ colour }) => colour),
      hollow: looks.map(({ shape }) => shape === 'ring'),
      radii: looks.map((look, index) => radiusOf(look, aheads[index])),
      notes: aheads.map((ahead) => (ahead ? wordAhead(ahead) : '')),
    },
    legend: horizon ? Object.values(LOOKS) : [LOOKS.empty, LOOKS.full, { ...LOOKS.fine, label: 'neither' }],
  };
}

function trendOf({ at, bikes, docks, outlook }: StationForecast, past: number[] = [bikes]): Trend {
  return {
    description: 'Bikes over the last day, and the outlook with its 80% interval',
    max: Math.max(bikes + (docks ?? 0), ...past, ...outlook.map(({ interval }) => interval[1])),
    pastHours: LAST_DAY_HOURS,
    past: past.map((count) => (count < 0 ? null : count)),
    outlook: outlook.map(({ validAt, expectedBikes, interval }) => [
      (Date.parse(validAt) - Date.parse(at)) / HOUR_MS,
      Number(expectedBikes.toFixed(1)),
      ...interval,
    ]),
  };
}

export function riskMap(result: ForecastResult, lastDays: LastDay[], context: MapContext): Content {
  const { forecasts, at, timezone } = result;
  // Those most at risk come last, and so lie on top.
  const stations = forecasts
    .filter(
      (forecast): forecast is StationForecast & Located => forecast.lat !== null && forecast.lon !== null,
    )
    .reverse();
  if (stations.length === 0)
    return html`<p>No station has coordinates. Give them with <code>--stations</code>.</p>`;
  const pasts = new Map(lastDays.map(({ station, bikes }) => [station, bikes]));
  const [{ outlook, validAt: mainValidAt }] = stations;
  const zone = new TimeZone(timezone);
  const times = outlook.map(
    ({ horizon, validAt }) => `in ${horizon}, ${formatClock(Date.parse(validAt), Date.parse(at), zone)}`,
  );
  const initial = 1 + outlook.findIndex(({ validAt }) => validAt === mainValidAt);
  const map = leafletMap(
    {
      description: 'Map of the stations at risk',
      points: stations.map((station) => ({
        lat: station.lat,
        lon: station.lon,
        colour: LOOKS.fine.colour,
        label: station.name ?? station.station,
        popup: [wordNow(station), ...station.because],
        trend: trendOf(station, pasts.get(station.station)),
      })),
      controls: [{ label: 'Time', choices: ['now', ...times], initial }],
      frames: [frameAt(stations), ...outlook.map(({ horizon }) => frameAt(stations, horizon))],
    },
    context,
  );
  const missing = forecasts.length - stations.length;
  return [
    map,
    missing > 0 && html`<p class="muted">Not shown: ${counted(missing, 'station')} without coordinates.</p>`,
  ];
}
