// How each method comes from its rules to a label, in SQL. Each mirrors the `predict` of its method.
import { indexOfLargest } from '@portent/domain';
import type { ClassifierMethod } from '../../tables/class-rule.ts';
import { interceptOf } from '../../tables/methods/weighted.ts';
import { type Classifier, type ModelRule, voteOf } from '../../tables/model.ts';
import { antecedentTest } from './cells.ts';
import { chain, double, firstOf, literal } from './syntax.ts';

/** One common table expression, whose columns are computed from those of the one before. */
export interface Step {
  name: string;
  columns: [name: string, expression: string][];
}

export interface Decision {
  steps: Step[];
  /** An expression over the columns of the last step. */
  label: string;
}

/** `nameOf` gives the identifier for a name of the query's own. */
type Decide = (model: Classifier, nameOf: (wanted: string) => string) => Decision;

/** Sums that differ by less than this differ only by the order of their terms, and so tie. */
const TIE_TOLERANCE = 1e-12;
const PLUS = '\n  + ';

function testOf({ features }: Classifier, { conditions }: ModelRule): string {
  return antecedentTest(features, conditions);
}

function perClass({ classes }: Classifier, nameOf: (wanted: string) => string, stem: string): string[] {
  return classes.map((_, label) => nameOf(`${stem}_${label + 1}`));
}

function defaultLabel({ classes, fallback }: Classifier): string {
  return literal(classes[indexOfLargest(fallback)]);
}

/** The first class whose score no later one passes. `noScore` tests for the rows that get the default. */
function firstLargest(model: Classifier, scores: string[], tolerance: number, noScore?: string): string {
  const slack = tolerance > 0 ? ` + ${double(tolerance)}` : '';
  const branches = scores.slice(0, -1).map((score, label): [string, string] => [
    chain(
      scores.slice(label + 1).map((other) => `${score}${slack} >= ${other}`),
      ' AND ',
    ),
    literal(model.classes[label]),
  ]);
  if (noScore) branches.unshift([noScore, defaultLabel(model)]);
  return firstOf(branches, literal(model.classes.at(-1)));
}

const weighted: Decide = (model, nameOf) => {
  const scores = perClass(model, nameOf, 'score');
  const tests = model.rules.map((rule) => testOf(model, rule));
  const columns = interceptOf(model.fallback).map((intercept, label): [string, string] => {
    const terms = model.rules.flatMap(({ weights }, rule) =>
      weights![label] === 0 ? [] : `CASE WHEN ${tests[rule]} THEN ${weights![label]} ELSE 0 END`,
    );
    return [scores[label], chain([...terms, double(intercept)], PLUS)];
  });
  return { steps: [{ name: nameOf('scores'), columns }], label: firstLargest(model, scores, TIE_TOLERANCE) };
};

const decisionList: Decide = (model) => ({
  steps: [],
  label: firstOf(
    model.rules.map((rule) => [testOf(model, rule), literal(model.classes[indexOfLargest(rule.shares!)])]),
    defaultLabel(model),
  ),
});

const bac: Decide = (model, nameOf) => {
  const lists: [string, string][][] = [];
  model.rules.forEach((rule, index) => {
    if (rule.group !== model.rules[index - 1]?.group) lists.push([]);
    lists.at(-1).push([testOf(model, rule), String(rule.label + 1)]);
  });
  const votes = lists.map((list, index): [string, string] => [
    nameOf(`vote_${index + 1}`),
    firstOf(list, '0'),
  ]);
  const scores = perClass(model, nameOf, 'score');
  const columns = scores.map((score, label): [string, string] => [
    score,
    chain(
      votes.map(([vote]) => `CASE WHEN ${vote} = ${label + 1} THEN 1 ELSE 0 END`),
      PLUS,
    ),
  ]);
  return {
    steps: [
      { name: nameOf('votes'), columns: votes },
      { name: nameOf('scores'), columns },
    ],
    label: firstLargest(model, scores, 0, `${chain(scores, ' + ')} = 0`),
  };
};

/** The largest, smallest or mean vote of a class's rules that hold, or NULL if none does. */
function classVote(model: Classifier, label: number): string {
  const { options } = model;
  const none = 'CAST(NULL AS DOUBLE PRECISION)';
  const own = model.rules
    .filter((rule) => rule.label === label)
    .map((rule) => ({ test: testOf(model, rule), vote: voteOf(rule, options) }));
  if (own.length === 0) return none;
  if (options.vote === 'mean') {
    const total = (term: (vote: number) => string): string =>
      chain(
        own.map(({ test, vote }) => `CASE WHEN ${test} THEN ${term(vote)} ELSE 0 END`),
        PLUS,
      );
    return `(${total(double)})\n/ NULLIF(${total(() => '1')}, 0)`;
  }
  own.sort((a, b) => (options.vote === 'max' ? b.vote - a.vote : a.vote - b.vote));
  return firstOf(
    own.map(({ test, vote }) => [test, double(vote)]),
    none,
  );
}

const dac: Decide = (model, nameOf) => {
  const votes = perClass(model, nameOf, 'vote');
  const scores = perClass(model, nameOf, 'score');
  const rest = nameOf('rest');
  const silent = nameOf('classes_without_vote');
  const total = nameOf('total');
  const allWrong = chain(
    votes.map((vote) => `(1 - COALESCE(${vote}, 0))`),
    ' * ',
  );
  const silentCount = chain(
    votes.map((vote) => `CASE WHEN ${vote} IS NULL THEN 1 ELSE 0 END`),
    PLUS,
  );
  const chances = votes.map((vote) => `COALESCE(${vote}, ${rest})`);
  const steps: Step[] = [
    { name: nameOf('votes'), columns: votes.map((vote, label) => [vote, classVote(model, label)]) },
    {
      name: nameOf('shares'),
      columns: [
        ...votes.map((vote): [string, string] => [vote, vote]),
        [silent, silentCount],
        [rest, `${allWrong}\n/ NULLIF(${silentCount}, 0)`],
      ],
    },
    {
      name: nameOf('scores'),
      columns: [
        ...scores.map((score, label): [string, string] => [score, chances[label]]),
        [total, firstOf([[`${silent} = ${votes.length}`, '0']], chain(chances, ' + '))],
      ],
    },
  ];
  // Dividing by the total may round two scores to the same probability, as it does in `predict`.
  const probabilities = scores.map((score) => `${score} / ${total}`);
  const tolerance = model.options.vote === 'mean' ? TIE_TOLERANCE : 0;
  return { steps, label: firstLargest(model, probabilities, tolerance, `${total} = 0`) };
};

const DECISIONS: Record<ClassifierMethod, Decide> = {
  weighted,
  dac,
  bac,
  l3: decisionList,
  cba: decisionList,
};

export const decide: Decide = (model, nameOf) =>
  model.rules.length === 0
    ? { steps: [], label: defaultLabel(model) }
    : DECISIONS[model.options.method](model, nameOf);
