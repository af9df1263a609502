// A sequence is a chain of co-location patterns that share one event, whose type is called the aggregator. All its
// other events are neighbours of that one, so each event's sequences are found among its own neighbours.
import {
  addTo,
  countBelow,
  type DataRef,
  type Executor,
  grouped,
  type Job,
  openDataRef,
  PortentError,
} from '@portent/domain';
import { type SlabGraph, sumOf, tooDense } from '../colocate/graph-jobs.ts';
import type { Mined } from '../colocate/mine.ts';
import { compareLists } from '../colocate/patterns.ts';
import type { Sequence } from './result.ts';

/** A prevalent pattern seen from one of its types: the aggregator, then the rest ascending. */
type Shape = number[];

interface SequenceQuery {
  shapes: Shape[];
  length: number;
  withinMs: number;
  maxResults: number;
}

interface SequenceCounts {
  /** By the shapes of the steps, joined by commas. */
  supports: Map<string, number>;
  /** The row instances of each shape. */
  instances: Map<number, number>;
}

/** The row instances of one shape around an event whose other events span the same times. */
interface Step {
  shape: number;
  firstMs: number;
  lastMs: number;
  count: number;
}

interface ShapeNode {
  shape: number;
  children: Map<number, ShapeNode>;
}

const MAX_INSTANCES_PER_EVENT = 1_000_000;
const MAX_WORK_PER_SLAB = 2e9;

function tooManySequences(limit: number): PortentError {
  return new PortentError(
    'limit',
    `There are more sequences than the limit of ${grouped(limit)} (--max-results). Lower --length or --max-length, or raise --min-participation.`,
  );
}

function shapeTrie(shapes: Shape[]): ShapeNode {
  const root: ShapeNode = { shape: -1, children: new Map() };
  shapes.forEach((types, shape) => {
    types.reduce(
      (node, type) =>
        node.children.get(type) ?? node.children.set(type, { shape: -1, children: new Map() }).get(type)!,
      root,
    ).shape = shape;
  });
  return root;
}

/** Lists the row instances that hold `node`, in order of time, and merges those of the same shape and times. */
function stepsAround({ starts, items, types, timesMs }: SlabGraph, node: number, tree: ShapeNode): Step[] {
  const steps: Step[] = [];
  const chosen: number[] = [];
  const areNeighbours = (a: number, b: number): boolean => {
    const near = items.subarray(starts[a], starts[a + 1]);
    return near[countBelow(near, b)] === b;
  };
  const grow = (branch: ShapeNode, from: number, firstMs: number, lastMs: number): void => {
    for (let at = from; at < starts[node + 1]; at++) {
      const other = items[at];
      const child = branch.children.get(types[other]);
      if (!child || !chosen.every((member) => areNeighbours(member, other))) continue;
      const step = {
        shape: child.shape,
        firstMs: Math.min(firstMs, timesMs[other]),
        lastMs: Math.max(lastMs, timesMs[other]),
        count: 1,
      };
      steps.push(step);
      if (steps.length > MAX_INSTANCES_PER_EVENT)
        throw tooDense(
          `one event is in more than the limit of ${grouped(MAX_INSTANCES_PER_EVENT)} row instances`,
        );
      if (child.children.size === 0) continue;
      chosen.push(other);
      grow(child, at + 1, step.firstMs, step.lastMs);
      chosen.pop();
    }
  };
  grow(tree, starts[node], Infinity, -Infinity);
  steps.sort((a, b) => a.firstMs - b.firstMs || a.lastMs - b.lastMs || a.shape - b.shape);
  let kept = 0;
  for (const step of steps) {
    const last = kept > 0 ? steps[kept - 1] : undefined;
    if (last?.shape === step.shape && last.firstMs === step.firstMs && last.lastMs === step.lastMs)
      last.count++;
    else steps[kept++] = step;
  }
  return steps.slice(0, kept);
}

/** Numbers each distinct suffix of a sequence: a shape, followed by an earlier suffix or by none. */
class SuffixTable {
  readonly #byRest: Map<number, number>[];
  readonly shapes: number[];
  readonly rests: number[];

  /** The first suffixes are the shapes themselves. */
  constructor(shapeCount: number) {
    this.#byRest = Array.from({ length: shapeCount }, () => new Map<number, number>());
    this.shapes = this.#byRest.map((_, shape) => shape);
    this.rests = this.shapes.map(() => -1);
  }

  of(shape: number, rest: number): number {
    const known = this.#byRest[shape].get(rest);
    if (known !== undefined) return known;
    this.#byRest[shape].set(rest, this.shapes.length);
    this.rests.push(rest);
    this.shapes.push(shape);
    return this.shapes.length - 1;
  }

  keyOf(suffix: number): string {
    return this.rests[suffix] < 0
      ? String(this.shapes[suffix])
      : `${this.shapes[suffix]},${this.keyOf(this.rests[suffix])}`;
  }
}

function countSequences(
  { shapes, length, withinMs, maxResults }: SequenceQuery,
  graphRef: DataRef<SlabGraph>,
): SequenceCounts {
  const graph = openDataRef(graphRef);
  const { children } = shapeTrie(shapes);
  const suffixes = new SuffixTable(shapes.length);
  const supports = new Map<number, number>();
  const instances = new Float64Array(shapes.length);
  let work = 0;
  for (let node = 0; node < graph.types.length; node++) {
    const tree = graph.isOwned[node] ? children.get(graph.types[node]) : undefined;
    const steps = tree ? stepsAround(graph, node, tree) : [];
    for (const { shape, count } of steps) instances[shape] += count;
    if (steps.length < length) continue;
    // For each step, the distinct suffixes that begin with it. They grow from the end, a step each round.
    let suffixesByStep = steps.map(({ shape }) => [shape]);
    for (let round = 1; round < length; round++) {
      suffixesByStep = steps.map(({ shape, firstMs, lastMs }, index) => {
        const rests = new Set<number>();
        for (
          let next = index + 1;
          next < steps.length && steps[next].firstMs - firstMs < withinMs;
          next++, work++
        ) {
          if (steps[next].firstMs <= lastMs || steps[next].lastMs - firstMs >= withinMs) continue;
          for (const suffix of suffixesByStep[next]) rests.add(suffix);
          work += suffixesByStep[next].length;
        }
        if (work > MAX_WORK_PER_SLAB)
          throw tooDense('following their steps passed the limit of 2 billion comparisons');
        if (suffixes.shapes.length > shapes.length + length * maxResults) throw tooManySequences(maxResults);
        return Array.from(rests, (rest) => suffixes.of(shape, rest));
      });
    }
    suffixesByStep.forEach((own, step) =>
      own.forEach((suffix) => addTo(supports, suffix, steps[step].count)),
    );
  }
  return {
    supports: new Map(Array.from(supports, ([suffix, count]) => [suffixes.keyOf(suffix), count])),
    instances: new Map([...instances.entries()].filter(([, count]) => count > 0)),
  };
}

export const sequenceJob: Job<
  SequenceQuery & { graphs: DataRef<SlabGraph>[] },
  SequenceQuery,
  DataRef<SlabGraph>,
  SequenceCounts,
  SequenceCounts
> = {
  name: 'colocate.sequences',
  plan: ({ graphs, ...query }) => ({ shared: query, shards: graphs }),
  run: countSequences,
  merge: (parts) => ({
    supports: sumOf(parts.map(({ supports }) => supports)),
    instances: sumOf(parts.map(({ instances }) => instances)),
  }),
};

export interface FoundSequences {
  sequences: Sequence[];
  /** The support1 of every sequence, also of those under the least count. They descend. */
  supports: number[];
}

export async function mineSequences(
  { prevalent, network: { parted, linked } }: Mined,
  wanted: Omit<SequenceQuery, 'shapes'> & { minCount: number },
  executor: Executor,
): Promise<FoundSequences> {
  const { types: names, totals } = parted;
  const shapes = prevalent
    .flatMap((types) => types.map((type, at) => [type, ...types.toSpliced(at, 1)]))
    .sort((a, b) => a[0] - b[0] || compareLists(a, b));
  const { supports, instances } = await executor.execute(sequenceJob, {
    ...wanted,
    shapes,
    graphs: linked.graphs,
  });
  const kept = [...supports]
    .filter(([, support]) => support >= wanted.minCount)
    .map(([key, support1]) => ({ chain: key.split(',').map(Number), support1 }));
  if (kept.length > wanted.maxResults) throw tooManySequences(wanted.maxResults);
  const sequences = kept
    .sort((a, b) => b.support1 - a.support1 || compareLists(a.chain, b.chain))
    .map(({ chain, support1 }) => {
      const [aggregator] = shapes[chain[0]];
      const steps = chain.map((shape) => shapes[shape].slice(1));
      const [[first], [second]] = steps;
      const confidence1 = support1 / instances.get(chain[0])!;
      const confidence2 =
        steps.flat().length === 2
          ? (linked.followers.get(first * names.length + second) ?? 0) / totals[first]
          : null;
      return {
        aggregator: names[aggregator],
        steps: steps.map((types) => types.map((type) => names[type])),
        support1,
        confidence1,
        confidence2,
        confidence3: support1 / totals[aggregator],
        confidenceRatio: confidence2 === null ? null : confidence1 / confidence2,
      };
    });
  return { sequences, supports: [...supports.values()].sort((a, b) => b - a) };
}
