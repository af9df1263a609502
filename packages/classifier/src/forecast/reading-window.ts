import { compareText, concatenate, countBelow, type ReadingBatch, type Readings } from '@portent/domain';

interface Series {
  timesMs: number[];
  bikes: number[];
  docks: number[];
}

/** Recent readings, which may come in any order and more than once. */
export class ReadingWindow {
  readonly #series = new Map<string, Series>();

  add({ stations, timesMs, bikes, docks }: ReadingBatch): void {
    stations.forEach((station, row) => {
      const series =
        this.#series.get(station) ??
        this.#series.set(station, { timesMs: [], bikes: [], docks: [] }).get(station)!;
      const at = countBelow(series.timesMs, timesMs[row]);
      const replaced = Number(series.timesMs[at] === timesMs[row]);
      series.timesMs.splice(at, replaced, timesMs[row]);
      series.bikes.splice(at, replaced, bikes[row]);
      series.docks.splice(at, replaced, docks[row]);
    });
  }

  dropBefore(timeMs: number): void {
    for (const [station, { timesMs, bikes, docks }] of this.#series) {
      const count = countBelow(timesMs, timeMs);
      if (count === timesMs.length) this.#series.delete(station);
      else if (count > 0) for (const column of [timesMs, bikes, docks]) column.splice(0, count);
    }
  }

  /** The time of the first reading at or after `timeMs`, or Infinity. */
  firstFrom(timeMs: number): number {
    let firstMs = Infinity;
    for (const { timesMs } of this.#series.values())
      firstMs = Math.min(firstMs, timesMs[countBelow(timesMs, timeMs)] ?? Infinity);
    return firstMs;
  }

  toReadings(): Readings {
    const stationIds = [...this.#series.keys()].sort(compareText);
    const all = stationIds.map((id) => this.#series.get(id)!);
    const starts = new Int32Array(all.length + 1);
    all.forEach(({ timesMs }, station) => (starts[station + 1] = starts[station] + timesMs.length));
    return {
      stationIds,
      starts,
      timesMs: concatenate(
        Float64Array,
        all.map(({ timesMs }) => timesMs),
      ),
      bikes: concatenate(
        Int16Array,
        all.map(({ bikes }) => bikes),
      ),
      docks: concatenate(
        Int16Array,
        all.map(({ docks }) => docks),
      ),
    };
  }
}

export function toBatch({ stationIds, starts, timesMs, bikes, docks }: Readings): ReadingBatch {
  return {
    stations: stationIds.flatMap((id, station) =>
      new Array<string>(starts[station + 1] - starts[station]).fill(id),
    ),
    timesMs: [...timesMs],
    bikes: [...bikes],
    docks: [...docks],
  };
}

export function lastTimeOf({ timesMs }: ReadingBatch): number {
  return timesMs.reduce((last, timeMs) => Math.max(last, timeMs), -Infinity);
}
