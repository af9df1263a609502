import * as Plot from '@observablehq/plot';
import { counted, formatLocal, grouped } from '@portent/domain';
import {
  chart,
  COLOURS,
  type Content,
  figures,
  leafletMap,
  legend,
  type MapPoint,
  page,
  type PageContext,
  section,
  sideBySide,
  sortableTable,
  swatch,
  table,
} from '@portent/report';
import { EMPTY_COLOUR, FULL_COLOUR, heatMap } from './heat-map.ts';
import type { AvailabilityResult, HourService, Service, StationAvailability } from './result.ts';
import { STATION_COLUMNS } from './view.ts';
import {
  stuckStations,
  wordGaps,
  wordLength,
  wordNeed,
  wordPeriod,
  wordShare,
  wordSpell,
  wordStation,
  wordTrips,
} from './wording.ts';

const HEAT_MAP_STATIONS = 40;
const LEAST_RADIUS = 3;
const MOST_RADIUS = 14;

function pointOf(station: StationAvailability, mostLost: number, timezone: string): MapPoint[] {
  const { lat, lon, lostTrips, lostPickUps, lostReturns, outages, stuck } = station;
  if (lat === null || lon === null) return [];
  const popup = [
    `Empty ${wordShare(station.emptyShare)}, full ${wordShare(station.fullShare)}`,
    outages > 0 && `${counted(outages, 'outage')}, the longest of ${wordLength(station.longestOutage)}`,
    lostTrips > 0 && `An estimated ${wordTrips(lostTrips)} trips lost; needs ${wordNeed(station)}`,
    stuck && `Looked stuck: ${wordSpell(station, timezone)}`,
  ];
  const lossColour = lostPickUps >= lostReturns ? EMPTY_COLOUR : FULL_COLOUR;
  return [
    {
      lat,
      lon,
      label: wordStation(station),
      popup: popup.filter((line) => line !== false),
      colour: outages > 0 ? lossColour : COLOURS.grey,
      radius: Math.max(LEAST_RADIUS, MOST_RADIUS * Math.sqrt(lostTrips / (mostLost || 1))),
      isHollow: stuck,
    },
  ];
}

function mapSection({ stations, timezone }: AvailabilityResult, context: PageContext): Content {
  const points = stations.flatMap((station) => pointOf(station, stations[0].lostTrips, timezone));
  if (points.length === 0)
    return section('Map', 'There is none without coordinates. Give them with --stations.');
  const data = {
    description: 'The stations, sized by their estimated lost trips',
    points,
    legend: [
      { colour: EMPTY_COLOUR, label: 'mostly lacks bikes' },
      { colour: FULL_COLOUR, label: 'mostly lacks docks' },
      { colour: COLOURS.grey, label: 'no outage' },
      { colour: COLOURS.grey, label: 'looked stuck', shape: 'ring' as const },
    ],
  };
  return section(
    'Where trips were lost',
    "A station's area follows its estimate of lost trips. Click one for its figures.",
    leafletMap(data, context),
  );
}

/** Stacked bars of the time empty and full. */
function shareChart(description: string, parts: (Service & { label: string })[], step: number): Content {
  const bars = parts.flatMap(({ label, emptyShare, fullShare }) => [
    { label, share: emptyShare, colour: EMPTY_COLOUR },
    { label, share: fullShare, colour: FULL_COLOUR },
  ]);
  const labels = parts.map(({ label }) => label);
  return [
    legend(swatch(EMPTY_COLOUR, 'empty', '■'), swatch(FULL_COLOUR, 'full', '■')),
    chart(description, {
      height: 220,
      x: { type: 'band', label: null, domain: labels, ticks: labels.filter((_, at) => at % step === 0) },
      y: { label: null, grid: true, tickFormat: '%' },
      color: { type: 'identity' },
      marks: [Plot.barY(bars, { x: 'label', y: 'share', fill: 'colour' }), Plot.ruleY([0])],
    }),
  ];
}

function timeSections({ byHour, byWeekday }: AvailabilityResult): Content {
  const hours = byHour.map((part) => ({ ...part, label: String(part.hour).padStart(2, '0') }));
  const days = byWeekday.map((part) => ({ ...part, label: part.weekday.slice(0, 3) }));
  const explanation = "The share of the stations' known time.";
  return sideBySide(
    section('By local hour', explanation, shareChart('Time empty and full by hour', hours, 2)),
    section('By weekday', explanation, shareChart('Time empty and full by weekday', days, 1)),
  );
}

function faultSections(result: AvailabilityResult): Content {
  const { gaps, timezone } = result;
  return sideBySide(
    section(
      'Stations that looked stuck',
      'Their count of bikes did not change while many trips were expected. They may be broken or closed.',
      table(stuckStations(result), [
        { heading: 'Station', cell: wordStation },
        { heading: 'Stood at', cell: (station) => wordSpell(station, timezone) },
        {
          heading: 'Trips expected',
          isNumber: true,
          cell: ({ stuckSpell }) => wordTrips(stuckSpell!.expectedTrips),
        },
      ]),
    ),
    section(
      'Gaps in the feed',
      wordGaps(result),
      gaps.length > 0 &&
        table(gaps, [
          { heading: 'From', cell: ({ from }) => formatLocal(from, timezone) },
          { heading: 'To', cell: ({ to }) => formatLocal(to, timezone) },
          { heading: 'Length', isNumber: true, cell: ({ seconds }) => wordLength(seconds) },
        ]),
    ),
  );
}

/** The hours in the order of --hours, which may pass midnight. */
function fromOpening({ byHour, hours }: AvailabilityResult): HourService[] {
  const first = hours === null ? 0 : parseInt(hours, 10);
  return [...byHour.filter(({ hour }) => hour >= first), ...byHour.filter(({ hour }) => hour < first)];
}

export function availabilityReport(result: AvailabilityResult, context: PageContext): string {
  const { stations } = result;
  const byHour = fromOpening(result);
  const worst = stations.slice(0, HEAT_MAP_STATIONS);
  return page('Availability', `${wordPeriod(result)} (${result.timezone}).`, context, [
    figures(
      [wordShare(result.emptyShare), 'of the time empty'],
      [wordShare(result.fullShare), 'of the time full'],
      [wordTrips(result.lostTrips), 'trips lost, an estimate'],
      [grouped(result.outages), `outages, of ${wordLength(result.meanOutage)} on average`],
      [grouped(stuckStations(result).length), 'looked stuck'],
    ),
    mapSection(result, context),
    section(
      'Stations, worst first',
      'Lost trips are an estimate: the pick-ups expected while a station was empty, and the returns expected while it was full. Some of those riders used another station.',
      sortableTable(stations, [{ heading: 'Station', cell: wordStation }, ...STATION_COLUMNS]),
    ),
    section(
      'When stations were empty or full',
      `${worst.length < stations.length ? `The ${worst.length} worst stations` : 'Each station'} by local hour. A cell shows the commoner of the two states.`,
      heatMap(
        worst,
        byHour.map(({ hour }) => hour),
      ),
    ),
    timeSections({ ...result, byHour }),
    faultSections(result),
  ]);
}
