// The library: a function for each analysis, which gives what its command gives as JSON.
import { classifierAnalyses } from '@portent/classifier/analyses';
import type { Format } from '@portent/domain';
import { minerAnalyses } from '@portent/miner';
import { notifierAnalyses } from '@portent/notifier/analyses';
import { libraryFunction, type ResultOf } from './library/library-function.ts';

export { PortentError } from '@portent/domain';
export type { Input } from './library/input.ts';
export type { Accounted } from './library/library-function.ts';

/** Plain data. As JSON it is the file that `--save` writes. */
export type Model = Format;

/** Which stations will be empty or full, and why. Trains a model unless one is given. */
export const forecast = libraryFunction(classifierAnalyses.forecast);
export type ForecastResult = ResultOf<typeof forecast>;

/** The stock that each station should have, and routes for the vans. */
export const rebalance = libraryFunction(classifierAnalyses.rebalance);
export type RebalanceResult = ResultOf<typeof rebalance>;

/** How often stations were empty or full, and an estimate of the trips that this lost. */
export const availability = libraryFunction(classifierAnalyses.availability);
export type AvailabilityResult = ResultOf<typeof availability>;

/** Frequent itemsets or association rules. */
export const mine = libraryFunction(minerAnalyses.mine);
export type MineResult = ResultOf<typeof mine>;

/** Rules that predict a column of a table. */
export const train = libraryFunction(classifierAnalyses.train);
export type TrainResult = ResultOf<typeof train>;

/** A label for each row, in order, by a model from `train`. */
export const predict = libraryFunction(classifierAnalyses.predict);
export type Prediction = ResultOf<typeof predict>['predictions'][number];

/** How well a method predicts unseen rows. */
export const evaluate = libraryFunction(classifierAnalyses.evaluate);
export type EvaluateResult = ResultOf<typeof evaluate>;

/** Types of event that happen near each other. */
export const colocate = libraryFunction(minerAnalyses.colocate);
export type ColocateResult = ResultOf<typeof colocate>;

/** Which of those patterns follow one another. */
export const sequences = libraryFunction(minerAnalyses.sequences);
export type SequencesResult = ResultOf<typeof sequences>;

/** What changed where in a city's reports. */
export const kpi = libraryFunction(notifierAnalyses.kpi);
export type KpiResult = ResultOf<typeof kpi>;

/** The rhythms of each type of event. */
export const periods = libraryFunction(minerAnalyses.periods);
export type PeriodsResult = ResultOf<typeof periods>;

/** Where events are densest. */
export const hotspots = libraryFunction(minerAnalyses.hotspots);
export type HotspotsResult = ResultOf<typeof hotspots>;

/** What any input holds, and what would be skipped. */
export const profile = libraryFunction(minerAnalyses.profile);
export type ProfileResult = ResultOf<typeof profile>;

/** Dense groups of rows, and rules that tell them apart. There is no model if there is no cluster. */
export const cluster = libraryFunction(minerAnalyses.cluster);
export type ClusterResult = ResultOf<typeof cluster>;

/** Whether new rows still fit a model from `cluster`. */
export const drift = libraryFunction(minerAnalyses.drift);
export type DriftResult = ResultOf<typeof drift>;
