// What a model remembers of its training columns beyond their bins, to word its rules and to tell a new value.
import { compareText, type Executor, type TableData } from '@portent/domain';
import { type Feature, findColumn, type SeenNumbers, type SeenTexts } from './features.ts';
import type { Classifier } from './model.ts';
import { type NumberSurvey, surveyJob } from './survey.ts';

/** A column with more rare values holds ids or free text, where a new value is no surprise. */
const MAX_RARE_VALUES = 5000;
const MAX_DIGITS = 12;

/** The number near `cut` with the fewest digits that is at least `below` and less than `above`. */
export function shortCut(cut: number, below: number, above: number): number {
  if (!Number.isFinite(below) || !Number.isFinite(above)) return cut;
  if (below <= 0 && above > 0) return 0;
  for (let digits = 1; digits <= MAX_DIGITS; digits++) {
    const fitting = [cut, below]
      .map((value) => Number(value.toPrecision(digits)))
      .find((value) => value >= below && value < above);
    if (fitting !== undefined) return fitting;
  }
  return cut;
}

/** The nearest numbers on either side of a cut. */
function neighbours({ least, most }: NumberSurvey, cut: number): { below: number; above: number } {
  return { below: Math.max(...most.subarray(0, cut + 1)), above: Math.min(...least.subarray(cut + 1)) };
}

export function seenNumbers(cuts: number[], survey: NumberSurvey): SeenNumbers | undefined {
  const least = Math.min(...survey.least);
  if (!Number.isFinite(least)) return undefined;
  const shortCuts = cuts.map((cut, index) => {
    const { below, above } = neighbours(survey, index);
    return shortCut(cut, below, above);
  });
  return { least, most: Math.max(...survey.most), isWhole: survey.isWhole, shortCuts };
}

/** Makes the words true of another table too. A short cut that would put one of its rows on the wrong side is given in full. */
export function alsoSeeing(seen: SeenNumbers, cuts: number[], survey: NumberSurvey): SeenNumbers {
  return {
    least: Math.min(seen.least, ...survey.least),
    most: Math.max(seen.most, ...survey.most),
    isWhole: seen.isWhole && survey.isWhole,
    shortCuts: seen.shortCuts.map((short, index) => {
      const { below, above } = neighbours(survey, index);
      return short >= below && short < above ? short : cuts[index];
    }),
  };
}

/** Where the rare values are too many, only those are kept that might be taken for another spelling of a named one. */
function seenTexts(named: string[], all: string[]): SeenTexts {
  const isNamed = new Set(named);
  const rare = all.filter((value) => !isNamed.has(value));
  if (named.length > 0 && rare.length <= MAX_RARE_VALUES)
    return { rare: rare.sort(compareText), isComplete: true };
  const folded = new Set(named.map((value) => value.toLowerCase()));
  return {
    rare: rare.filter((value) => folded.has(value.toLowerCase())).sort(compareText),
    isComplete: false,
  };
}

export async function withSeenValues(
  model: Classifier,
  table: TableData,
  executor: Executor,
): Promise<Classifier> {
  const numeric = model.features.filter((feature) => 'cuts' in feature);
  const requests = numeric.map(({ name, cuts }) => ({ column: findColumn(table, name), cuts }));
  const surveys = (await executor.execute(surveyJob, { table, requests })) as NumberSurvey[];
  const features = model.features.map((feature): Feature => {
    if ('cuts' in feature)
      return { ...feature, seen: seenNumbers(feature.cuts, surveys[numeric.indexOf(feature)]) };
    return {
      ...feature,
      seen: seenTexts(feature.values, table.columns[findColumn(table, feature.name)].values!),
    };
  });
  return { ...model, features };
}
