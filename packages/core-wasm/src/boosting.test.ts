import { seededRandom } from '@portent/domain';
import { describe, expect, test } from 'vitest';
import { binValues, Boosting, MISSING_BIN, RuleSearch, scoreRows, withArena } from './index.ts';

const ROWS = 5003;
const FEATURES = 3;
const BINS = 6;

function softmax(scores) {
  const total = scores.reduce((sum, score) => sum + Math.exp(score), 0);
  return scores.map((score) => Math.exp(score) / total);
}

test('a value goes in the first bin whose cut it does not exceed', () => {
  const bins = new Uint8Array(6);
  binValues(Float64Array.of(-5, 1, 1.5, 4, 9, NaN), [1, 2, 3, 4], bins);
  expect([...bins]).toEqual([0, 0, 1, 3, 4, MISSING_BIN]);
});

describe.each([2, 3, 7])('with %i classes', (classes) => {
  const random = seededRandom(classes);
  const pick = (count) => Math.floor(random() * count);
  const bins = Uint8Array.from({ length: ROWS * FEATURES }, () =>
    random() < 0.05 ? MISSING_BIN : pick(BINS),
  );
  const labels = Uint16Array.from({ length: ROWS }, (_, row) =>
    bins[ROWS + row] <= 1 && random() < 0.7 ? 0 : pick(classes),
  );
  const data = { rows: ROWS, features: FEATURES, bins, labels, classes };
  const rules = Array.from({ length: 12 }, (_, index) => ({
    conditions: Array.from({ length: index % 4 }, () => ({
      feature: pick(FEATURES),
      low: pick(3),
      high: 2 + pick(4),
      except: random() < 0.3 ? 2 : undefined,
    })),
    weights: Array.from({ length: classes }, () => random() - 0.5),
  }));
  const meets = (row, conditions) =>
    conditions.every(({ feature, low, high, except }) => {
      const bin = bins[feature * ROWS + row];
      return bin >= low && bin <= high && bin !== except;
    });
  const probabilitiesOf = (row, added) =>
    softmax(
      Array.from({ length: classes }, (_, label) =>
        added.reduce((score, rule) => score + (meets(row, rule.conditions) ? rule.weights[label] : 0), 0),
      ),
    );

  test('scores are the softmax of the weights of the rules met', () => {
    const scored = scoreRows(data, rules, classes);
    const errors = [...labels.keys()].flatMap((row) =>
      probabilitiesOf(row, rules).map((p, label) => Math.abs(p - scored[row * classes + label])),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-5);
  });

  test('the boosting sums are the derivatives of the log loss, as rules are added', () => {
    withArena((arena) => {
      const boosting = new Boosting(arena, data);
      rules.forEach((rule, index) => {
        const covered = [...labels.keys()].filter((row) => meets(row, rule.conditions));
        const probabilities = covered.map((row) => probabilitiesOf(row, rules.slice(0, index)));
        const sums = boosting.cover(rule.conditions);
        expect(sums.count).toBe(covered.length);
        for (let label = 0; label < classes; label++) {
          expect(sums.gradients[label]).toBeCloseTo(
            probabilities.reduce((sum, p, at) => sum + p[label] - Number(labels[covered[at]] === label), 0),
            1,
          );
          expect(sums.hessians[label]).toBeCloseTo(
            probabilities.reduce((sum, p) => sum + p[label] * (1 - p[label]), 0),
            1,
          );
        }
        boosting.add(rule.weights);
      });
    });
  });

  test('the search finds the planted split', () => {
    withArena((arena) => {
      const search = new RuleSearch(
        new Boosting(arena, data),
        Array(FEATURES).fill({ bins: BINS, isCategorical: false }),
        ROWS,
        1,
      );
      const sample = search.draw(1, 0, 1);
      search.fill(0, sample);
      const { sides } = search.bestSplit(0, Uint8Array.of(1, 1, 1), 1);
      expect(sides).toEqual([
        { feature: 1, low: 0, high: 1 },
        { feature: 1, low: 2, high: 5 },
      ]);
      expect(search.partition(sample, sides[0])[0].end).toBe(
        [...labels.keys()].filter((row) => meets(row, [sides[0]])).length,
      );
    });
  });
});
