import { counted } from '@portent/domain';
import type { LegendEntry, MapData } from '@portent/report';
import { MapView } from '@portent/report/map-view';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ColumnName, Figures } from '../city-data.ts';
import type { City, PartProps, Selection } from './city.ts';
import { AMOUNTS, type Shade, shadeOf, shadesOf, stepOf, UNKNOWN } from './shades.ts';
import { REFERENCE_WORDS, wordNumber } from './wording.ts';

const AMOUNT_NAMES: [ColumnName, string][] = [
  ['count', 'Reports'],
  ['incidence', 'Reports per 1,000 residents'],
  ['daysToClose', 'Days to close'],
  ['open', 'Open reports'],
];

/** An area's figures are undefined if they were left out of the page. */
function colouring(
  city: City,
  all: (Figures | undefined)[],
  column: ColumnName,
): { colours: string[]; shades: Shade[] } {
  const { baseline } = city.data;
  if (column === 'reference')
    return {
      colours: all.map((figures) => (figures ? shadeOf(figures, baseline).colour : UNKNOWN)),
      shades: shadesOf(baseline),
    };
  const amounts = all.map((figures) => figures?.[column] ?? null);
  const step = (Math.max(...amounts.map(Number)) || 1) / AMOUNTS.length;
  const colourOf = (amount: number): string =>
    AMOUNTS[Math.min(AMOUNTS.length - 1, Math.max(0, Math.ceil(amount / step) - 1))];
  return {
    colours: amounts.map((amount) => (amount === null ? UNKNOWN : colourOf(amount))),
    shades: AMOUNTS.map((colour, index) => ({
      colour,
      label: `to ${wordNumber(Number(((index + 1) * step).toPrecision(3)))}`,
    })),
  };
}

function noteOf(city: City, figures: Figures | undefined): string {
  if (!figures) return 'left out of this page';
  const { count, reference } = figures;
  const against = `, ${wordNumber(reference)} ${REFERENCE_WORDS[city.data.baseline].phrase}`;
  return counted(count, 'report') + (reference === null ? '' : against);
}

function mapOf(city: City, selection: Selection, column: ColumnName): MapData {
  const { places } = city.data;
  const areas = places.flatMap(({ name, rings }, place) => {
    const ref = { place, topic: selection.topic };
    const figures = city.isLeftOut(ref) ? undefined : city.figuresOf(ref, selection.period);
    return rings ? { id: String(place), label: name, rings, figures } : [];
  });
  // Where names would overlap, the earlier area keeps its own.
  const weightOf = ({ id, figures }: (typeof areas)[number]): number =>
    id === String(selection.place) ? 3 : Math.abs((figures && stepOf(figures)) ?? 0);
  areas.sort((a, b) => weightOf(b) - weightOf(a));
  const all = areas.map(({ figures }) => figures);
  const { colours, shades } = colouring(city, all, column);
  const unknown = colours.includes(UNKNOWN) ? [{ colour: UNKNOWN, label: 'not known' }] : [];
  const { rings } = places[selection.place];
  return {
    description: 'Map of the areas',
    polygons: areas,
    outlines: rings ? [{ name: '', rings }] : [],
    legend: [...shades, ...unknown].map((shade): LegendEntry => ({ ...shade, shape: 'square' })),
    frames: [{ polygons: { colours, notes: all.map((figures) => noteOf(city, figures)) } }],
  };
}

export function AreaMap({ city, selection, select }: PartProps): VNode {
  const [column, setColumn] = useState<ColumnName>('reference');
  const box = useRef<HTMLDivElement>(null);
  const view = useRef<MapView | undefined>(undefined);
  const toggle = useRef<(place: number) => void>(() => {});
  toggle.current = (place) => select({ place: place === selection.place ? 0 : place });
  useEffect(() => {
    view.current ??= new MapView(box.current!, city.data.tiles, (id) => toggle.current(Number(id)));
    view.current.show(mapOf(city, selection, column));
  }, [selection, column]);
  return (
    <section>
      <div class="heading">
        <h2>Map</h2>
        <select
          aria-label="Colour by"
          value={column}
          onChange={(event) => setColumn(event.currentTarget.value as ColumnName)}
        >
          <option value="reference">
            {city.data.baseline === 'previous' ? 'Against the period before' : 'Against the expected count'}
          </option>
          {AMOUNT_NAMES.map(([name, label]) => city.has(name) && <option value={name}>{label}</option>)}
        </select>
      </div>
      <p class="muted">
        {city.topicName(selection.topic)} in {city.periodName(selection.period)}.
      </p>
      <div ref={box} data-map />
    </section>
  );
}
