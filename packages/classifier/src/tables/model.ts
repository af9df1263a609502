import { type Condition, MAX_BINS, MISSING_BIN } from '@portent/core-wasm';
import {
  checkFormat,
  compareText,
  type Format,
  indexBelow,
  parseSaved,
  parseSavedOptions,
  savedShare,
} from '@portent/domain';
import * as z from 'zod/mini';
import { savedCuts } from '../boosting/saved-rules.ts';
import type { TrainResult } from '../train/result.ts';
import type { ClassRule } from './class-rule.ts';
import type { MeasuredRule } from './class-rules.ts';
import { binCount, type Feature, itemsOf, wordCondition } from './features.ts';
import { type TrainOptions, trainOptions } from './options.ts';
import { wordAntecedent } from './wording/conditions.ts';
import { wordEffect } from './wording/effects.ts';

export const CLASSIFIER_FORMAT: Format = { format: 'portent.classifier', version: 2 };
/** A label with more values than this is most likely an id or a measurement. */
export const MAX_CLASSES = 1000;

export interface ModelRule extends Omit<MeasuredRule, 'items'> {
  /** Only a weighted rule's conditions span several bins. */
  conditions: Condition[];
  group: number;
  weights?: number[];
  /**
   * The measures on all the training rows, where the rule's own are those of samples. These are for showing: DAC votes
   * with the rule's own.
   */
  recount?: Pick<MeasuredRule, 'count' | 'support' | 'confidence' | 'chi2'>;
}

/** Saved as it is, as JSON. */
export interface Classifier extends Format {
  options: TrainOptions;
  label: string;
  classes: string[];
  rows: number;
  /** Only those that some rule uses. */
  features: Feature[];
  rules: ModelRule[];
  /** Each class's probability when no rule matches. */
  fallback: number[];
}

export function withoutUnusedFeatures(
  features: Feature[],
  rules: ModelRule[],
): Pick<Classifier, 'features' | 'rules'> {
  const used = [...new Set(rules.flatMap(({ conditions }) => conditions.map(({ feature }) => feature)))].sort(
    (a, b) => a - b,
  );
  const newIndexes = new Map(used.map((feature, index) => [feature, index]));
  return {
    features: used.map((feature) => features[feature]),
    rules: rules.map((rule) => ({
      ...rule,
      conditions: rule.conditions.map((condition) => ({
        ...condition,
        feature: newIndexes.get(condition.feature)!,
      })),
    })),
  };
}

/** What a rule of DAC votes with: its consolidated confidence, or 1 - its consolidated support. */
export function voteOf({ support, confidence }: ModelRule, { voteBy }: TrainOptions): number {
  return voteBy === 'rarity' ? 1 - support : confidence;
}

export function describeRules({ options, features, label, classes, rules }: Classifier): ClassRule[] {
  const items = features.map(itemsOf);
  const word = (condition: Condition): string[] =>
    options.method === 'weighted'
      ? wordCondition(features[condition.feature], condition)
      : [items[condition.feature][condition.low]];
  return rules.map((rule) => {
    const { conditions, label: predicted, group, weights = [] } = rule;
    const { count, support, confidence, chi2 } = rule.recount ?? rule;
    return {
      antecedent: conditions.flatMap(word).sort(compareText),
      consequent: [`${label}=${classes[predicted]}`],
      words: wordAntecedent(features, conditions),
      effect: wordEffect(label, classes, predicted, weights),
      count,
      support,
      confidence,
      chi2,
      group,
      weights,
      vote: options.method === 'dac' ? voteOf(rule, options) : null,
    };
  });
}

const SAMPLE_MEASURES =
  "This model was saved with the support and confidence of its samples, which overstate the table's. Train it again to have them counted on all rows.";

/** Format 1 has no recount. */
function hasOnlySampleMeasures({ options, rules }: Classifier): boolean {
  const isEnsemble = options.method === 'dac' || options.method === 'bac';
  const tookAllRows = options.models === 1 && (options.sampleShare ?? 1) === 1;
  const isSampled = options.balance || (isEnsemble && !tookAllRows);
  return isSampled && rules.some(({ recount }) => !recount);
}

export function describeModel(model: Classifier, warnings: string[] = []): TrainResult {
  const { options, label, classes, rows, fallback } = model;
  return {
    method: options.method,
    label,
    classes,
    rows,
    rules: describeRules(model),
    fallback,
    warnings: hasOnlySampleMeasures(model) ? [...warnings, SAMPLE_MEASURES] : warnings,
  };
}

const seenNumbers = z.object({
  least: z.number(),
  most: z.number(),
  isWhole: z.boolean(),
  shortCuts: z.array(z.number()),
});
const seenTexts = z.object({ rare: z.array(z.string()), isComplete: z.boolean() });

const savedHead = z.object({
  options: z.record(z.string(), z.unknown()),
  label: z.string(),
  classes: z.array(z.string()).check(z.minLength(1), z.maxLength(MAX_CLASSES)),
  rows: z.int(),
  features: z.array(
    z.union([
      z
        .object({ name: z.string(), cuts: savedCuts, seen: z.optional(seenNumbers) })
        .check(
          z.refine(
            ({ cuts, seen }) => !seen || seen.shortCuts.length === cuts.length,
            'its short cuts are not one for each cut',
          ),
        ),
      z.object({ name: z.string(), values: z.array(z.string()), seen: z.optional(seenTexts) }),
    ]),
  ),
});

/** The kernels trust their input, so each rule is checked against the bounds of its model. */
function savedBody(
  features: Feature[],
  classes: number,
  { method }: TrainOptions,
): z.ZodMiniType<Pick<Classifier, 'rules' | 'fallback'>> {
  const perClass = (value: z.ZodMiniType<number>): z.ZodMiniType<number[]> =>
    z.array(value).check(z.length(classes));
  const bounds = features.map((feature) =>
    method !== 'weighted' ? itemsOf(feature).length : binCount(feature) <= MAX_BINS ? binCount(feature) : 0,
  );
  const bin = z.int().check(z.gte(0));
  const condition = z
    .object({
      feature: indexBelow(features.length),
      low: bin,
      high: bin,
      except: z.optional(indexBelow(MAX_BINS)),
    })
    .check(
      z.refine(
        ({ feature, low, high }) =>
          low <= high &&
          (high < bounds[feature] || (method === 'weighted' && low === MISSING_BIN && high === low)),
        'it names a bin that does not exist',
      ),
    );
  const measures = { count: bin, support: savedShare, confidence: savedShare, chi2: z.number() };
  const rule = z
    .object({
      conditions: z.array(condition).check(z.minLength(1)),
      label: indexBelow(classes),
      ...measures,
      recount: z.optional(z.object(measures)),
      group: z.int().check(z.gte(1)),
      shares: z.optional(perClass(savedShare)),
      weights: z.optional(perClass(z.number().check(z.gte(-1000), z.lte(1000)))),
    })
    .check(
      z.refine(
        ({ shares, weights }) =>
          method === 'weighted' ? weights : method === 'cba' || method === 'l3' ? shares : true,
        'it lacks its weights or shares',
      ),
    );
  return z.object({
    rules: z.array(rule),
    fallback: perClass(savedShare).check(
      z.refine((shares) => shares.some((share) => share > 0), 'all are 0'),
    ),
  });
}

export function parseClassifier(saved: unknown, source: string): Classifier {
  checkFormat(saved, CLASSIFIER_FORMAT, source);
  const head = parseSaved(savedHead, saved, source);
  const options = parseSavedOptions(trainOptions, head.options, source);
  return {
    ...CLASSIFIER_FORMAT,
    ...head,
    options,
    ...parseSaved(savedBody(head.features, head.classes.length, options), saved, source),
  };
}
