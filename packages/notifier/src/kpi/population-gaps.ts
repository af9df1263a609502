import { counted, DAY_MS, quote } from '@portent/domain';
import type { Counted } from './count-job.ts';
import { CITY, type Gazetteer } from './gazetteer.ts';

/** Warnings of the years and areas that have reports, but no residents in the table. */
export function populationGaps({ cells, days }: Counted, gazetteer: Gazetteer): string[] {
  if (gazetteer.populated.size === 0) return [];
  const years = [...new Set(Array.from(days.keys(), (day) => new Date(day * DAY_MS).getUTCFullYear()))].sort(
    (a, b) => a - b,
  );
  const populated = [...gazetteer.populated];
  const nameOf = (place: number): string => quote(gazetteer.places[place].name!);
  const absent = [...new Set(cells.map(({ area }) => area))].filter(
    (area) => area > CITY && !gazetteer.populated.has(area),
  );
  const emptyYears = years.filter((year) => populated.every((place) => !gazetteer.hasFigure(place, year)));
  const holes = years
    .filter((year) => !emptyYears.includes(year))
    .flatMap((year) =>
      populated.filter((place) => !gazetteer.hasFigure(place, year)).map((place) => ({ place, year })),
    );
  return [
    absent.length > 0 &&
      `The population table lacks ${counted(absent.length, 'area')} with reports, such as ${nameOf(absent[0])}. The city's incidence counts those reports, but not those residents.`,
    emptyYears.length > 0 &&
      `The population table lacks ${emptyYears.join(', ')}, so there is no incidence then.`,
    holes.length > 0 &&
      `The population table lacks ${counted(holes.length, 'figure')}, such as that of ${nameOf(holes[0].place)} in ${holes[0].year}. There is no incidence for such an area and year, nor for the city then.`,
  ].filter((warning) => warning !== false);
}
