// Fits a table to a model: spells its values as the model does, and warns of those that the model cannot use.
import { compareText, counted, quote, sum, type TableData } from '@portent/domain';
import { type Feature, findColumn } from '../tables/features.ts';
import type { Predictor } from '../tables/methods/method.ts';
import type { Classifier } from '../tables/model.ts';
import { predictorFor } from '../tables/prediction.ts';
import { alsoSeeing } from '../tables/seen-values.ts';
import { isBoolean, knownValues, spellingsOf, truthOf } from '../tables/spellings.ts';
import { type CellCounts, type Survey, surveyNumbers, type SurveyRequest } from '../tables/survey.ts';

type Head = Pick<TableData, 'columns' | 'source'>;

export interface FittedTable {
  predictor: Predictor;
  /** What `review` needs to know of the cells. */
  requests: SurveyRequest[];
  /** Gives the warnings, and the features with words that are true of this table. */
  review(surveys: Survey[]): { features: Feature[]; warnings: string[] };
}

/** A text among a column's cells, and the rows that hold it. */
interface Tally {
  text: string;
  count: number;
}

function respelled(feature: Feature, texts: string[]): string[] {
  const known = new Set('values' in feature ? knownValues(feature) : []);
  if (texts.every((text) => known.has(text))) return texts;
  const spellings = spellingsOf(feature);
  return texts.map((text) => (known.has(text) ? text : (spellings.get(text.toLowerCase()) ?? text)));
}

/** A column of 0 and 1 is read as numbers, so a feature of yes and no must name its values as numbers too. */
function forNumbers(feature: Feature): Feature {
  if ('cuts' in feature || !isBoolean(feature)) return feature;
  const spellings = spellingsOf(feature);
  const asNumber = (value: string): string => {
    const digit = truthOf(value) ? '1' : '0';
    return spellings.get(digit) === value ? digit : value;
  };
  const { values, seen } = feature;
  return {
    ...feature,
    values: values.map(asNumber),
    seen: seen && { ...seen, rare: seen.rare.map(asNumber) },
  };
}

function commonest(tallies: Tally[]): string {
  const best = tallies.reduce((a, b) => ((b.count - a.count || compareText(a.text, b.text)) > 0 ? b : a));
  return quote(best.text);
}

function rowsOf(tallies: Tally[]): string {
  return counted(sum(tallies.map(({ count }) => count)), 'row');
}

function warnOfText(name: string, tallies: Tally[]): string[] {
  const texts = tallies.filter(({ text }) => !Number.isFinite(Number(text)));
  if (texts.length === 0) return [];
  return [
    `${quote(name)} held numbers in training, but has text in ${rowsOf(texts)}, such as ${commonest(texts)}. Those cells count as missing.`,
  ];
}

function warnOfUnseen(
  feature: Extract<Feature, { values: string[] }>,
  tallies: Tally[],
  isText: boolean,
): string[] {
  const known = new Set(knownValues(feature).map((value) => (isText ? value : String(Number(value)))));
  const unseen = tallies.filter(({ text }) => !known.has(text));
  if (unseen.length === 0) return [];
  const name = quote(feature.name);
  if (feature.seen?.isComplete)
    return [
      `${name} has ${counted(unseen.length, 'value')} that training never saw, in ${rowsOf(unseen)}, such as ${commonest(unseen)}. A new value counts as a rare one.`,
    ];
  // This model cannot tell a new value from a rare one, so only a column with nothing else is worth a word.
  if (unseen.length < tallies.length) return [];
  return [
    `${name} has no value that the model names, but others in ${rowsOf(unseen)}, such as ${commonest(unseen)}.`,
  ];
}

/** A column of texts that the model all knows needs no pass over its cells, nor does an id. */
function needsSurvey(feature: Feature, texts: string[] | null): boolean {
  if ('cuts' in feature) return texts !== null || feature.seen !== undefined;
  if (feature.values.length === 0) return false;
  const known = new Set(knownValues(feature));
  return texts === null || texts.some((text) => !known.has(text));
}

function reviewColumn(
  feature: Feature,
  texts: string[] | null,
  survey: Survey,
): { feature: Feature; warnings: string[] } {
  const tally = (counts: CellCounts): Tally[] =>
    Array.from(counts, ([cell, count]) => ({ text: texts?.[cell] ?? String(cell), count }));
  const tallies = survey instanceof Map ? tally(survey) : [];
  if ('values' in feature)
    return {
      feature,
      warnings: warnOfUnseen(
        texts ? feature : (forNumbers(feature) as typeof feature),
        tallies,
        texts !== null,
      ),
    };
  const { name, cuts, seen } = feature;
  const numbers = Float64Array.from(tallies, ({ text }) => Number(text)).filter(Number.isFinite);
  const found = survey instanceof Map ? surveyNumbers(numbers, cuts) : survey;
  return {
    feature: { name, cuts, seen: seen && alsoSeeing(seen, cuts, found) },
    warnings: warnOfText(name, tallies),
  };
}

export function fitTable(model: Classifier, table: Head): FittedTable {
  const columns = [...table.columns];
  const indexes = model.features.map(({ name }) => findColumn(table, name));
  const bound = model.features.map((feature, at) => {
    // Binding names the columns that the table lacks.
    if (indexes[at] < 0) return feature;
    const column = table.columns[indexes[at]];
    if (!column.values) return forNumbers(feature);
    columns[indexes[at]] = { ...column, values: respelled(feature, column.values) };
    return feature;
  });
  const predictor = predictorFor({ ...model, features: bound }, { ...table, columns });
  const textsOf = (at: number): string[] | null => columns[indexes[at]].values;
  const surveyed = [...model.features.keys()].filter((at) => needsSurvey(model.features[at], textsOf(at)));
  return {
    predictor,
    requests: surveyed.map((at) => {
      const feature = model.features[at];
      return { column: indexes[at], cuts: 'cuts' in feature && !textsOf(at) ? feature.cuts : undefined };
    }),
    review(surveys) {
      const features = [...model.features];
      const warnings = surveyed.flatMap((at, request) => {
        const reviewed = reviewColumn(features[at], textsOf(at), surveys[request]);
        features[at] = reviewed.feature;
        return reviewed.warnings;
      });
      return { features, warnings };
    },
  };
}
