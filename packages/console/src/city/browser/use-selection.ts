import { useState } from 'preact/hooks';
import type { City, PartProps, Selection } from './city.ts';

function placeId({ data }: City, place: number): string {
  return `${data.places[place].level}/${data.places[place].name}`;
}

function lastPeriodOf({ data: { periods, lastPeriod } }: City): number {
  return periods.includes(lastPeriod!) ? periods.indexOf(lastPeriod!) : periods.length - 1;
}

function readAddress(city: City): Selection {
  const { places, topics, periods } = city.data;
  const named = new URLSearchParams(location.hash.slice(1));
  const place = places.findIndex((_, index) => placeId(city, index) === named.get('place'));
  const topic = topics.findIndex((_, index) => city.topicName(index) === named.get('category'));
  const period = periods.indexOf(named.get('period') ?? '');
  return {
    place: Math.max(0, place),
    topic: Math.max(0, topic),
    period: period < 0 ? lastPeriodOf(city) : period,
  };
}

function writeAddress(city: City, { place, topic, period }: Selection): void {
  const named = new URLSearchParams();
  if (place > 0) named.set('place', placeId(city, place));
  if (topic > 0) named.set('category', city.topicName(topic));
  if (period !== lastPeriodOf(city)) named.set('period', city.data.periods[period]);
  history.replaceState(null, '', `#${named.toString()}`);
}

/** The selection is kept in the address by name, so that it can be passed on and outlasts newer figures. */
export function useSelection(city: City): PartProps {
  const [selection, setSelection] = useState(() => readAddress(city));
  const select = (change: Partial<Selection>): void => {
    const next = { ...selection, ...change };
    setSelection(next);
    writeAddress(city, next);
  };
  return { city, selection, select };
}
