// Whether the rows thin out between two clusters, or a boundary merely cuts through them.
import { type Points, projectGroups } from '@portent/core-wasm';
import { sum } from '@portent/domain';
import { pickPoints } from '../points.ts';

/** Rows are counted in windows that reach this far each way, where the two means are 1 apart. */
const WINDOW = 1 / 6;
const VALLEY_PLACES = [0.3, 0.4, 0.5, 0.6, 0.7];
/** A valley is clear if it lacks this share of the lower peak, and this many standard errors. */
const CLEAR_DEPTH = 0.4;
const STANDARD_ERRORS = 2.5;

interface Boundary {
  /** The rows around the mean that has fewer, and around the emptiest place between the means. */
  peak: number;
  valley: number;
}

export interface Valleys {
  /** The share of the rows at a peak that a valley lacks, over each cluster's shallowest boundary, less a standard error. */
  depth: number;
  /** A clear valley parts every two clusters. */
  isDistinct: boolean;
}

function boundaryOf(points: Points, first: number[], second: number[]): Boundary {
  const places = projectGroups(pickPoints(points, first.concat(second)), first.length);
  const around = (middle: number): number => {
    let count = 0;
    for (const place of places) count += Number(Math.abs(place - middle) <= WINDOW);
    return count;
  };
  return { peak: Math.min(around(0), around(1)), valley: Math.min(...VALLEY_PLACES.map(around)) };
}

function depthOf({ peak, valley }: Boundary): number {
  return peak > valley ? 1 - valley / peak : 0;
}

function isClear(boundary: Boundary): boolean {
  const { peak, valley } = boundary;
  return depthOf(boundary) >= CLEAR_DEPTH && peak - valley >= STANDARD_ERRORS * Math.sqrt(peak + valley);
}

export function valleysOf(points: Points, members: number[][]): Valleys {
  const boundaries = members.map((): Boundary[] => []);
  for (let first = 0; first < members.length; first++) {
    for (let second = 0; second < first; second++) {
      const boundary = boundaryOf(points, members[first], members[second]);
      boundaries[first].push(boundary);
      boundaries[second].push(boundary);
    }
  }
  const shallowest = boundaries.flatMap((own) => own.sort((a, b) => depthOf(a) - depthOf(b)).slice(0, 1));
  const peak = sum(shallowest.map((boundary) => boundary.peak));
  const valley = sum(shallowest.map((boundary) => boundary.valley));
  return {
    depth: depthOf({ peak, valley: valley + Math.sqrt(peak + valley) }),
    isDistinct: members.length > 1 && boundaries.flat().every(isClear),
  };
}
