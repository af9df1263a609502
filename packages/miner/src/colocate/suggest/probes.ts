// How many neighbours some events, the probes, would have at each of a range of distances and times.
import {
  countBelow,
  type DataRef,
  EARTH_RADIUS_METERS,
  type EventColumns,
  type EventsData,
  type Executor,
  type Job,
  openDataRef,
  sum,
} from '@portent/domain';

export interface Probe {
  type: number;
  lat: number;
  lon: number;
  timeMs: number;
}

/** Both ascend. The last time may be infinite. */
export interface Ladders {
  meters: number[];
  timesMs: number[];
}

const RADIANS = Math.PI / 180;
/** Each probe is compared with every event. */
const COMPARISONS = 8e6;
const MIN_PROBES = 24;
const MAX_PROBES = 400;

/** Located events, evenly spaced through the rows. */
export async function pickProbes({ parts, partRows }: EventsData, executor: Executor): Promise<Probe[]> {
  const rows = sum(partRows);
  const stride = Math.max(1, rows / Math.min(MAX_PROBES, Math.max(MIN_PROBES, COMPARISONS / rows)));
  const probes: Probe[] = [];
  let firstRow = 0;
  let picked = 0;
  const nextRow = (): number => Math.floor((picked + 0.5) * stride) - firstRow;
  for (const [index, part] of parts.entries()) {
    if (nextRow() < partRows[index]) {
      const { types, lats, lons, timesMs } = await executor.open(part);
      for (; nextRow() < partRows[index]; picked++) {
        const row = nextRow();
        probes.push({ type: types[row], lat: lats[row], lon: lons[row], timeMs: timesMs?.[row] || 0 });
      }
    }
    firstRow += partRows[index];
  }
  return probes.filter(({ lat }) => !Number.isNaN(lat));
}

/** Distances are on a plane that touches the globe at the probe, which is near enough for choosing a setting. */
function countAround(
  probe: Probe,
  { types, lats, lons, timesMs }: EventColumns,
  ladders: Ladders,
): Int32Array {
  const squares = Float64Array.from(
    ladders.meters,
    (meters) => (meters / EARTH_RADIUS_METERS / RADIANS) ** 2,
  );
  const delays = Float64Array.from(ladders.timesMs);
  const across = Math.cos(probe.lat * RADIANS);
  const counts = new Int32Array(squares.length * delays.length);
  for (let event = 0; event < types.length; event++) {
    if (types[event] === probe.type) continue;
    const east = Math.abs(lons[event] - probe.lon);
    const square = (lats[event] - probe.lat) ** 2 + (Math.min(east, 360 - east) * across) ** 2;
    const delay = Math.abs((timesMs?.[event] || 0) - probe.timeMs);
    if (square <= squares[squares.length - 1] && delay <= delays[delays.length - 1])
      counts[countBelow(squares, square) * delays.length + countBelow(delays, delay)]++;
  }
  return counts;
}

/** For each probe, its neighbours of other types at each distance and time. The time varies fastest. */
export const probeJob: Job<
  { probes: Probe[]; ladders: Ladders; parts: DataRef<EventColumns>[] },
  { probes: Probe[]; ladders: Ladders },
  DataRef<EventColumns>,
  Int32Array[],
  Int32Array[]
> = {
  name: 'colocate.probes',
  plan: ({ parts, ...shared }) => ({ shared, shards: parts }),
  run({ probes, ladders }, part) {
    const events = openDataRef(part);
    return probes.map((probe) => countAround(probe, events, ladders));
  },
  merge: (parts, { probes, ladders }) =>
    probes.map((_, probe) => {
      const width = ladders.timesMs.length;
      const counts = parts[0][probe].map((_, at) => sum(parts.map((part) => part[probe][at])));
      for (let at = 0; at < counts.length; at++) if (at % width > 0) counts[at] += counts[at - 1];
      for (let at = width; at < counts.length; at++) counts[at] += counts[at - width];
      return counts;
    }),
};
