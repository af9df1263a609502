// A split leaves missing cells on neither side. So that rules can test for them, each column that has some gets a
// second feature during learning, which says whether its cell is missing.
import {
  type Condition,
  type FeatureShape,
  isMissing,
  type LabelledTable,
  MISSING_BIN,
} from '@portent/core-wasm';

export interface WithIndicators {
  data: LabelledTable;
  shapes: FeatureShape[];
  /** Says conditions in terms of the original features. */
  restore: (conditions: Condition[]) => Condition[];
}

export function withMissingIndicators(data: LabelledTable, shapes: FeatureShape[]): WithIndicators {
  const { rows, features } = data;
  const columnOf = (feature: number): Uint8Array => data.bins.subarray(feature * rows, (feature + 1) * rows);
  const gappy = [...shapes.keys()].filter((feature) => columnOf(feature).includes(MISSING_BIN));
  const bins = new Uint8Array(rows * (features + gappy.length));
  bins.set(data.bins);
  for (const [index, feature] of gappy.entries())
    bins.set(
      columnOf(feature).map((bin) => Number(bin === MISSING_BIN)),
      (features + index) * rows,
    );
  return {
    data: { ...data, features: features + gappy.length, bins },
    shapes: [...shapes, ...gappy.map(() => ({ bins: 2, isCategorical: false }))],
    restore: (conditions) =>
      conditions
        .flatMap((condition) => {
          if (condition.feature < features) return condition;
          const feature = gappy[condition.feature - features];
          if (condition.low === 1) return isMissing(feature);
          // Any other condition on the column says already that its cell is there.
          return conditions.some((other) => other.feature === feature)
            ? []
            : { feature, low: 0, high: shapes[feature].bins - 1 };
        })
        .sort((a, b) => a.feature - b.feature),
  };
}
