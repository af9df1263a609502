import {
  AT_RISK,
  dangerOf,
  formatClock,
  type HorizonForecast,
  percent,
  riskOf,
  type StationForecast,
  TimeZone,
} from '@portent/domain';
import type { Described, LegendEntry, Located, MapData, MapFrame } from '../map/map-data.ts';
import { COLOURS } from '../style.ts';
import { wordAhead } from './forecast-wording.ts';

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

/**
 * The stations by their risk, with a slider over the horizons. `describe` gives what a station's popup holds.
 * Undefined if no station has coordinates.
 */
export function riskMapData(
  { forecasts, at, timezone }: { forecasts: StationForecast[]; at: string; timezone: string },
  describe?: (station: StationForecast) => Described,
): MapData | undefined {
  // Those most at risk come last, and so lie on top.
  const stations = forecasts
    .filter(
      (forecast): forecast is StationForecast & Located => forecast.lat !== null && forecast.lon !== null,
    )
    .reverse();
  if (stations.length === 0) return undefined;
  const [{ outlook, validAt: mainValidAt }] = stations;
  const zone = new TimeZone(timezone);
  const times = outlook.map(
    ({ horizon, validAt }) => `in ${horizon}, ${formatClock(Date.parse(validAt), Date.parse(at), zone)}`,
  );
  const initial = 1 + outlook.findIndex(({ validAt }) => validAt === mainValidAt);
  return {
    description: 'Map of the stations at risk',
    points: stations.map((station) => ({
      id: station.station,
      lat: station.lat,
      lon: station.lon,
      colour: LOOKS.fine.colour,
      label: station.name ?? station.station,
      ...describe?.(station),
    })),
    controls: [{ label: 'Time', choices: ['now', ...times], initial }],
    frames: [frameAt(stations), ...outlook.map(({ horizon }) => frameAt(stations, horizon))],
  };
}
