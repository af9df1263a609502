export { mark, release, reserve } from './arena';
export { averagePrecision } from './average-precision';
export { binnedTable, binValues, coverRows, scoreRows, strongestMatches } from './binned';
export { scaleOdds, setProbabilities, startBoosting, sumGradients } from './boosting';
export { readIsoTimes, readNumbers } from './cell-values';
export { capGrowth } from './cap-growth';
export { coverDatabase } from './class-bits';
export { countCovers, firstMatches, firstOffers, tallyVotes } from './covers';
export { createScanner, scanRows } from './delimited';
export { createDictionary, readCodes } from './dictionary';
export { createRecentItems, scanBaskets } from './basket-text';
export { chooseBranches, countRemainders, remaindersLeft } from './itemsets/branches';
export { searchItemsets } from './itemsets/fp-growth';
export { countItems, rankRows } from './itemsets/rank-rows';
export { finishSearch, outputRecords, outputText, startSearch } from './itemsets/search';
export { itemLists } from './item-lists';
export { nearestPlaces } from './nearest';
export { refitRules } from './refit';
export {
  drawSample,
  fillHistogram,
  findSplit,
  partitionMembers,
  startRuleSearch,
  subtractHistogram,
} from './rule-search';
export { countParticipants } from './cliques';
export { gather } from './gather';
export { copiesBySlab, countTypes, flagsWithin, rankLocated } from './slab-copies';
export { countAlikeFollowers, countPairs } from './pair-counts';
export { countDegrees, eventsByPriority, ownedDegrees, priorityOf } from './degrees';
export { findNeighbours } from './neighbours';
export { linkNeighbours } from './neighbour-graph';
export { locatePoints } from './polygons';
export { dbscan, distanceSums, kdTree, nearestDistances, neighbourCounts } from './kd-tree';
export { nearestCentres, settleCentres } from './k-means';
export { fitMixture, mixtureLabels, mixtureLikelihood, projectGroups } from './mixture';
export { expectDemand } from './queue/demand';
export { learnQuarter, nextReadingMs, startLearning } from './queue/learning';
export { coveringMasses, likelyStocks, passageChances, startOutlook, stateChances } from './queue/outlook';
export { citySumCount, stationSumCount } from './queue/sums';
export { bestRoute, maxRouteStops, routingWork, startRouting } from './rebalance/route-search';
export { stationSavings } from './rebalance/savings';
