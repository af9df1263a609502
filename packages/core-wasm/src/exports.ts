import type { Address } from './address.ts';
import type { ItemsetKernels } from './itemset-exports.ts';

export type { Address };

/** The functions of `assembly/index.ts`. Only numbers cross. */
export interface Kernels extends ItemsetKernels {
  mark(): Address;
  release(marked: Address): void;
  reserve(bytes: number): Address;

  itemLists(count: number, starts: Address, items: Address): Address;
  countCovers(transactions: Address, itemsets: Address, itemCount: number): Address;
  firstMatches(transactions: Address, antecedents: Address, itemCount: number, limit: number): Address;

  firstOffers(
    transactions: Address,
    antecedents: Address,
    offered: Address,
    blockers: Address,
    itemCount: number,
    limit: number,
  ): Address;

  tallyVotes(
    transactions: Address,
    antecedents: Address,
    itemCount: number,
    consequents: Address,
    measures: Address,
    classes: number,
    vote: number,
    firsts: Address,
    scores: Address,
  ): void;
  coverDatabase(
    transactions: Address,
    labels: Address,
    classes: number,
    antecedents: Address,
    consequents: Address,
    itemCount: number,
  ): Address;
  capGrowth(
    transactions: Address,
    labels: Address,
    classes: number,
    itemCount: number,
    minCount: number,
    minConfidence: number,
    minChi2: number,
    maxLength: number,
  ): void;

  averagePrecision(hitScores: Address, hits: number, missScores: Address, misses: number): number;
  gather(values: Address, bytes: number, indexes: Address, count: number): Address;
  countTypes(types: Address, lats: Address, count: number, totals: Address, locatedTotals: Address): void;
  rankLocated(lats: Address, count: number, firstRank: number): Address;
  copiesBySlab(
    values: Address,
    count: number,
    cuts: Address,
    cutCount: number,
    halo: number,
    starts: Address,
  ): Address;
  flagsWithin(values: Address, count: number, from: number, to: number): Address;
  countPairs(
    graph: Address,
    typeStarts: Address,
    types: Address,
    typeCount: number,
    isOwned: Address,
    times: Address,
    within: number,
    found: Address,
  ): number;
  countAlikeFollowers(
    types: Address,
    count: number,
    typeCount: number,
    isOwned: Address,
    alike: Address,
  ): Address;
  ownedDegrees(
    nodeEvents: Address,
    nodeStarts: Address,
    nodeCount: number,
    alike: Address,
    isOwned: Address,
    count: number,
    degrees: Address,
  ): number;
  countDegrees(degrees: Address, count: number, highest: number): Address;
  priorityOf(rank: number): number;
  eventsByPriority(degrees: Address, ranks: Address, count: number, limits: Address, events: Address): number;
  findNeighbours(
    lats: Address,
    lons: Address,
    times: Address,
    types: Address,
    zones: Address,
    count: number,
    zoneCount: number,
    angle: number,
    within: number,
    limit: number,
  ): Address;
  linkNeighbours(pairs: Address, types: Address, count: number, typeCount: number): Address;
  countParticipants(
    graph: Address,
    typeStarts: Address,
    types: Address,
    isOwned: Address,
    patterns: Address,
    maxSteps: number,
    counts: Address,
    priorities: Address,
    exampleCount: number,
    examples: Address,
    memberships: Address,
  ): number;
  locatePoints(
    lats: Address,
    lons: Address,
    count: number,
    edges: Address,
    starts: Address,
    strips: number,
    south: number,
    stripsPerDegree: number,
  ): Address;
  nearestPlaces(
    lats: Address,
    lons: Address,
    isCandidate: Address,
    count: number,
    limit: number,
    maxAngle: number,
  ): Address;

  nearestCentres(
    points: Address,
    count: number,
    dimensions: number,
    centres: Address,
    clusters: number,
    labels: Address,
    distances: Address,
  ): number;
  settleCentres(
    points: Address,
    count: number,
    dimensions: number,
    centres: Address,
    clusters: number,
  ): number;
  fitMixture(
    points: Address,
    count: number,
    dimensions: number,
    labels: Address,
    clusters: number,
    isDiagonal: boolean,
  ): Address;
  mixtureLikelihood(mixture: Address): number;
  mixtureLabels(mixture: Address, points: Address, count: number, reach: number): Address;
  projectGroups(points: Address, count: number, dimensions: number, split: number, isPlain: boolean): Address;

  kdTree(points: Address, count: number, dimensions: number): Address;
  nearestDistances(tree: Address, queries: Address, count: number, size: number): Address;
  neighbourCounts(tree: Address, queries: Address, count: number, radius: number): Address;
  dbscan(tree: Address, radius: number, minPoints: number): Address;
  distanceSums(
    queries: Address,
    queryCount: number,
    points: Address,
    labels: Address,
    count: number,
    dimensions: number,
    clusters: number,
  ): Address;

  binnedTable(bins: Address, rows: number, features: number): Address;
  binValues(values: Address, count: number, cuts: Address, paddedCuts: number, bins: Address): void;
  coverRows(
    table: Address,
    conditions: Address,
    length: number,
    first: number,
    end: number,
    cover: Address,
  ): number;
  scoreRows(
    table: Address,
    conditions: Address,
    starts: Address,
    weights: Address,
    rules: number,
    classes: number,
    width: number,
  ): Address;

  strongestMatches(
    table: Address,
    conditions: Address,
    starts: Address,
    weights: Address,
    rules: number,
    classes: number,
    width: number,
    probabilities: Address,
    limit: number,
  ): Address;

  setProbabilities(boosting: Address, probabilities: Address): void;
  startBoosting(table: Address, labels: Address, classes: number, width: number): Address;
  sumGradients(boosting: Address, cover: Address, count: number, sums: Address): void;
  scaleOdds(boosting: Address, cover: Address, count: number, factors: Address): void;
  refitRules(
    boosting: Address,
    conditions: Address,
    starts: Address,
    weights: Address,
    rules: number,
    ridge: number,
    passes: number,
  ): void;
  startRuleSearch(boosting: Address, capacity: number, binStarts: Address, isCategorical: Address): Address;
  drawSample(search: Address, floor: number, focus: number, seed: number, members: Address): number;
  fillHistogram(search: Address, members: Address, count: number, histogram: Address): void;
  subtractHistogram(search: Address, histogram: Address, part: Address): void;
  partitionMembers(search: Address, members: Address, count: number, condition: Address): number;
  findSplit(search: Address, histogram: Address, isAllowed: Address, ridge: number, best: Address): void;

  createScanner(
    text: Address,
    delimiter: number,
    columns: number,
    maxRows: number,
    maxRowBytes: number,
    cells: Address,
    lines: Address,
    widths: Address,
  ): Address;
  scanRows(scanner: Address, end: number): number;
  readNumbers(scanner: Address, column: number, rows: number, decimalMark: number, values: Address): void;
  readIsoTimes(scanner: Address, column: number, rows: number, values: Address, isZoned: Address): void;
  scanBaskets(
    text: Address,
    length: number,
    delimiter: number,
    dictionary: Address,
    recent: Address,
    starts: Address,
    items: Address,
    lastPlaces: Address,
  ): number;
  createRecentItems(): Address;
  createDictionary(): Address;
  readCodes(scanner: Address, column: number, rows: number, dictionary: Address, codes: Address): void;

  citySumCount(): number;
  stationSumCount(): number;
  startLearning(
    city: Address,
    stations: Address,
    count: number,
    starts: Address,
    timesMs: Address,
    bikes: Address,
    docks: Address,
    learnedMs: number,
    maxIntervalMs: number,
  ): Address;
  nextReadingMs(learning: Address): number;
  learnQuarter(learning: Address, endMs: number, wallMs: number, addsLasting: number): number;
  expectDemand(
    learning: Address,
    atMs: number,
    wallMs: number,
    rows: Address,
    count: number,
    stationOfRow: Address,
    quarters: number,
    trips: Address,
    traits: Address,
  ): void;
  startOutlook(
    rows: number,
    bikes: Address,
    docks: Address,
    threshold: number,
    canBeFull: number,
    trips: Address,
    quarters: number,
    traits: Address,
  ): Address;
  stateChances(outlook: Address, times: Address, horizons: number): Address;
  likelyStocks(outlook: Address, chances: Address, intervalMasses: Address): Address;
  coveringMasses(outlook: Address, bikes: Address): Address;
  passageChances(outlook: Address, state: number, times: Address, count: number): Address;

  stationSavings(
    bikes: number,
    capacity: number,
    losesReturns: number,
    trips: Address,
    intervalHours: number,
    period: number,
    times: number,
    spacing: number,
    most: number,
    losses: Address,
    savings: Address,
  ): void;
  startRouting(
    stations: number,
    savings: Address,
    times: number,
    spacing: number,
    points: Address,
    depotMinutes: Address,
    next: Address,
    neighbours: number,
    capacity: number,
    routeMinutes: number,
    stopMinutes: number,
    bikeMinutes: number,
  ): Address;
  routingWork(routing: Address): number;
  maxRouteStops(): number;
  bestRoute(routing: Address, isClosed: Address, width: number, stops: Address): number;
}
