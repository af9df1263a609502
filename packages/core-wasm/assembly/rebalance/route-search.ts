// The best route for one van, by a beam search. Partial routes that end at about the same time with the same load are
// comparable, so only the best few of each such class are extended. Times are in minutes.
import { create, mark, release } from '../arena';
import { Records, Span } from '../span';
import { IMPOSSIBLE } from './savings';

const TIME_CLASSES = 48;
/** Of the routes of one class, at most this many end at the same station, unless the beam has room for more. */
const PER_STATION = 2;
/** These keep the van from stops and moves that save next to nothing. They are in trips. */
const STOP_COST: f32 = 0.01;
const BIKE_COST: f32 = 0.002;

@unmanaged
export class Routing {
  stations: i32;
  /** Per station, time and move from `-capacity` to `capacity`. */
  savings: Span<f32>;
  times: i32;
  spacing: f32;
  /** Minutes between each pair of stations is the distance of these points, three numbers each. */
  points: Span<f64>;
  /** Per station: minutes to or from the depot, or 0 without one. */
  depotMinutes: Span<f32>;
  /** Per station: `neighbours` stations to try next, padded with -1. */
  next: Span<i32>;
  neighbours: i32;
  capacity: i32;
  routeMinutes: f32;
  stopMinutes: f32;
  bikeMinutes: f32;
  /** How many moves have been weighed, for the caller to bound its effort without a clock. */
  work: f64;
}

/** A partial route, by its last stop. */
@unmanaged
class Label {
  /** The label before it, or -1. */
  parent: i32;
  station: i32;
  move: i32;
  arrival: f32;
  departure: f32;
  saving: f32;
  score: f32;
}

@unmanaged
class Beam {
  width: i32;
  labels: Records<Label>;
  /** Per class: its number of labels, and the least score that can still enter it. */
  counts: Span<i32>;
  floors: Span<f32>;
}

export function startRouting(
  stations: i32,
  savings: Span<f32>,
  times: i32,
  spacing: f32,
  points: Span<f64>,
  depotMinutes: Span<f32>,
  next: Span<i32>,
  neighbours: i32,
  capacity: i32,
  routeMinutes: f32,
  stopMinutes: f32,
  bikeMinutes: f32,
): Routing {
  const routing = create<Routing>();
  routing.stations = stations;
  routing.savings = savings;
  routing.times = times;
  routing.spacing = spacing;
  routing.points = points;
  routing.depotMinutes = depotMinutes;
  routing.next = next;
  routing.neighbours = neighbours;
  routing.capacity = capacity;
  routing.routeMinutes = routeMinutes;
  routing.stopMinutes = stopMinutes;
  routing.bikeMinutes = bikeMinutes;
  return routing;
}

export function routingWork(routing: Routing): f64 {
  return routing.work;
}

function travelMinutes(routing: Routing, from: i32, to: i32): f32 {
  let squares = 0.0;
  for (let axis = 0; axis < 3; axis++) {
    const difference = routing.points[3 * from + axis] - routing.points[3 * to + axis];
    squares += difference * difference;
  }
  return <f32>sqrt(squares);
}

/** The label of a full class that a new one at `station` has to beat. */
function weakest(beam: Beam, first: i32, station: i32): i32 {
  let worst = first;
  let worstHere = -1;
  let here = 0;
  for (let index = first; index < first + beam.width; index++) {
    const label = beam.labels[index];
    if (label.score < beam.labels[worst].score) worst = index;
    if (label.station != station) continue;
    here++;
    if (worstHere < 0 || label.score < beam.labels[worstHere].score) worstHere = index;
  }
  return here >= max(PER_STATION, beam.width >> 2) ? worstHere : worst;
}

/** Where a label of this score goes in its class, or -1. */
function placeIn(beam: Beam, group: i32, station: i32, score: f32): i32 {
  const first = group * beam.width;
  if (beam.counts[group] < beam.width) {
    beam.counts[group]++;
    return first + beam.counts[group] - 1;
  }
  const index = weakest(beam, first, station);
  beam.floors[group] = beam.labels[weakest(beam, first, -1)].score;
  return score > beam.labels[index].score ? index : -1;
}

/** Tries every move at `station` after the label `parent`, which is of the time class `timeClass`. */
function extend(
  routing: Routing,
  beam: Beam,
  parent: i32,
  timeClass: i32,
  load: i32,
  station: i32,
  arrival: f32,
): void {
  const capacity = routing.capacity;
  const latest = routing.routeMinutes - routing.depotMinutes[station];
  if (arrival + routing.stopMinutes + routing.bikeMinutes > latest) return;
  const moves = 2 * capacity + 1;
  const time = min(routing.times - 2, <i32>(arrival / routing.spacing));
  const share = arrival / routing.spacing - <f32>time;
  const before = routing.savings.from((station * routing.times + time) * moves + capacity);
  const after = before.from(moves);
  const base = (parent < 0 ? <f32>0 : beam.labels[parent].score) - STOP_COST;
  const classesPerMinute = <f32>TIME_CLASSES / routing.routeMinutes;
  for (let sign = -1; sign <= 1; sign += 2) {
    for (let bikes = 1; bikes <= (sign < 0 ? capacity - load : load); bikes++) {
      const move = sign * bikes;
      const departure = arrival + routing.stopMinutes + routing.bikeMinutes * <f32>bikes;
      if (before[move] == IMPOSSIBLE || (share > 0 && after[move] == IMPOSSIBLE) || departure > latest) break;
      routing.work++;
      const saving = share > 0 ? before[move] + share * (after[move] - before[move]) : before[move];
      const score = base + saving - BIKE_COST * <f32>bikes;
      // A label always goes to a later class, since those of the class in hand may be parents already.
      const laterClass = max(timeClass + 1, <i32>(departure * classesPerMinute));
      if (laterClass > TIME_CLASSES) break;
      const group = laterClass * (capacity + 1) + load - move;
      if (score <= beam.floors[group]) continue;
      const index = placeIn(beam, group, station, score);
      if (index < 0) continue;
      const label = beam.labels[index];
      label.parent = parent;
      label.station = station;
      label.move = move;
      label.arrival = arrival;
      label.departure = departure;
      label.saving = saving;
      label.score = score;
    }
  }
}

function setVisited(beam: Beam, last: i32, isClosed: Span<u8>, value: u8): void {
  for (let index = last; index >= 0; index = beam.labels[index].parent)
    isClosed[beam.labels[index].station] = value;
}

/** Extends every label in time order, and gives the best one that ends with an empty van, or -1. */
function search(routing: Routing, beam: Beam, isClosed: Span<u8>): i32 {
  for (let station = 0; station < routing.stations; station++) {
    if (!isClosed[station]) extend(routing, beam, -1, -1, 0, station, routing.depotMinutes[station]);
  }
  let best = -1;
  let bestScore: f32 = 0;
  for (let group = 0; group < (TIME_CLASSES + 1) * (routing.capacity + 1); group++) {
    const timeClass = group / (routing.capacity + 1);
    const load = group % (routing.capacity + 1);
    for (let index = group * beam.width; index < group * beam.width + beam.counts[group]; index++) {
      const label = beam.labels[index];
      if (load == 0 && label.score > bestScore) {
        best = index;
        bestScore = label.score;
      }
      setVisited(beam, index, isClosed, 1);
      const next = routing.next.from(label.station * routing.neighbours);
      for (let rank = 0; rank < routing.neighbours && next[rank] >= 0; rank++) {
        if (isClosed[next[rank]]) continue;
        const arrival = label.departure + travelMinutes(routing, label.station, next[rank]);
        extend(routing, beam, index, timeClass, load, next[rank], arrival);
      }
      setVisited(beam, index, isClosed, 0);
    }
  }
  return best;
}

/** The most stops that a route can have. */
export function maxRouteStops(): i32 {
  return TIME_CLASSES + 1;
}

/**
 * Finds a route among the stations that are not closed, and gives its number of stops. Writes four numbers for each
 * to `stops`, the last stop first: the station, the bikes left there, the minute of arrival and the trips saved.
 */
export function bestRoute(routing: Routing, isClosed: Span<u8>, width: i32, stops: Span<f64>): i32 {
  const marked = mark();
  const groups = (TIME_CLASSES + 1) * (routing.capacity + 1);
  const beam = create<Beam>();
  beam.width = width;
  beam.labels = Records.of<Label>(<i64>groups * width);
  beam.counts = Span.zeros<i32>(groups);
  beam.floors = Span.of<f32>(groups);
  for (let group = 0; group < groups; group++) beam.floors[group] = IMPOSSIBLE;
  let count = 0;
  for (let index = search(routing, beam, isClosed); index >= 0; index = beam.labels[index].parent) {
    const label = beam.labels[index];
    stops[4 * count] = label.station;
    stops[4 * count + 1] = label.move;
    stops[4 * count + 2] = label.arrival;
    stops[4 * count + 3] = label.saving;
    count++;
  }
  release(marked);
  return count;
}
