import {
  type CityAlert,
  type CityChange,
  type CityData,
  type ColumnName,
  COLUMNS,
  type Figures,
  seriesKey,
  type SeriesRef,
  unpackColumn,
} from '../city-data.ts';

/** What the reader has chosen. The period goes by its index too. */
export interface Selection extends SeriesRef {
  period: number;
}

/** What each part of the dashboard is given. */
export interface PartProps {
  city: City;
  selection: Selection;
  select: (change: Partial<Selection>) => void;
}

type Columns = Record<ColumnName, (number | null)[]>;

/** Answers questions about the packed data. */
export class City {
  readonly #unpacked = new Map<string, Columns>();

  constructor(readonly data: CityData) {}

  has(column: ColumnName): boolean {
    return this.data.columns.includes(column);
  }

  /** A series that is not in the page has no reports, unless it was left out for its size. */
  isLeftOut(ref: SeriesRef): boolean {
    return !this.data.topics[ref.topic].isInAllPlaces && !(seriesKey(ref) in this.data.series);
  }

  figuresOf(ref: SeriesRef, period: number): Figures {
    const key = seriesKey(ref);
    if (!this.#unpacked.has(key)) {
      const packed = this.data.series[key] ?? {};
      const entries = COLUMNS.map((name) => [name, unpackColumn(packed[name])]);
      this.#unpacked.set(key, Object.fromEntries(entries) as Columns);
    }
    const columns = this.#unpacked.get(key)!;
    const figures = Object.fromEntries(COLUMNS.map((name) => [name, columns[name][period] ?? null]));
    return { ...figures, count: figures.count ?? 0 } as Figures;
  }

  seriesOf(ref: SeriesRef): Figures[] {
    return this.data.periods.map((_, period) => this.figuresOf(ref, period));
  }

  partsOf(topic: number): number[] {
    return this.data.topics.flatMap(({ parent }, index) => (parent === topic ? index : []));
  }

  /** "Noise / Dogs" for a sub-category. */
  topicName(topic: number): string {
    const { name, parent } = this.data.topics[topic];
    return parent > 0 ? `${this.data.topics[parent].name} / ${name}` : name;
  }

  seriesName({ place, topic }: SeriesRef): string {
    return `${this.topicName(topic)} in ${place === 0 ? 'the city' : this.data.places[place].name}`;
  }

  periodName(period: number): string {
    const name = this.data.periods[period];
    return this.data.partial.includes(name) ? `${name} (in part)` : name;
  }

  isWithin(change: SeriesRef, { place, topic }: SeriesRef): boolean {
    const isOfTopic =
      topic === 0 || change.topic === topic || this.data.topics[change.topic].parent === topic;
    return isOfTopic && (place === 0 || change.place === place);
  }

  /** The alerts that are about the series or a part of it, or explain a change there. */
  alertsWithin(ref: SeriesRef): CityAlert[] {
    return this.data.alerts.filter((alert) => changesOf(alert).some((change) => this.isWithin(change, ref)));
  }
}

export function changesOf(alert: CityAlert): CityChange[] {
  return [alert, ...alert.related];
}
