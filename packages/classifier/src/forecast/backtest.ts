import { averagePrecision } from '@portent/core-wasm';
import { scoreLabels, STATES, sum } from '@portent/domain';
import { EMPTY, FULL, type Grid, NORMAL } from './grid.ts';
import type {
  CalibrationBin,
  ForecastResult,
  ForecastScore,
  MeasureSpread,
  ScorePair,
  Spread,
  StationScores,
} from './result.ts';
import { stationRuns } from './samples.ts';
import { CLASSES } from './states.ts';

/** Forecasts for samples of a grid. */
export interface Outcomes {
  grid: Grid;
  horizon: number;
  cells: Int32Array;
  probabilities: Float32Array;
}

const CALIBRATION_BINS = 10;

/** Counts each sample in `counts[actual * CLASSES + predicted]`, and gives the sum of the squared errors. */
function tally({ grid, horizon, cells, probabilities }: Outcomes, counts: Int32Array): number {
  const { states } = grid;
  let squaredError = 0;
  for (let row = 0, at = 0; row < cells.length; row++, at += CLASSES) {
    const actual = states[cells[row] + horizon];
    let predicted = 0;
    for (let state = 0; state < CLASSES; state++) {
      const error = probabilities[at + state] - (state === actual ? 1 : 0);
      squaredError += error * error;
      if (probabilities[at + state] > probabilities[at + predicted]) predicted = state;
    }
    counts[actual * CLASSES + predicted]++;
  }
  return squaredError;
}

/** Writes the risks of the samples that are normal now: those that turn from the front, and the rest from `onsets` on. */
function fillRisks(
  { grid, horizon, cells, probabilities }: Outcomes,
  risks: Float32Array,
  onsets: number,
): void {
  const { states } = grid;
  for (let row = 0, onset = 0, stay = onsets; row < cells.length; row++) {
    if (states[cells[row]] === NORMAL)
      risks[states[cells[row] + horizon] === NORMAL ? stay++ : onset++] =
        -probabilities[row * CLASSES + NORMAL];
  }
}

/** Counts each sample in `counts[later state * CLASSES + present state]`, which is the confusion of persistence. */
function tallyChanges({ grid, horizon, cells }: Outcomes, counts: Int32Array): void {
  const { states } = grid;
  for (let row = 0; row < cells.length; row++)
    counts[states[cells[row] + horizon] * CLASSES + states[cells[row]]]++;
}

function scoreOf(counts: Int32Array, brier: number, onsetAveragePrecision: number | null): ForecastScore {
  const confusion = STATES.map((_, actual) => [...counts.subarray(actual * CLASSES, (actual + 1) * CLASSES)]);
  const { accuracy, macroF1, classes } = scoreLabels(confusion, STATES);
  return { accuracy, macroF1, brier, onsetAveragePrecision, classes, confusion };
}

function scoreBesidePersistence(outcomes: Outcomes): ScorePair {
  const samples = outcomes.cells.length;
  const counts = new Int32Array(CLASSES * CLASSES);
  const changes = new Int32Array(CLASSES * CLASSES);
  const squaredError = tally(outcomes, counts);
  tallyChanges(outcomes, changes);
  const onsets = changes[EMPTY * CLASSES + NORMAL] + changes[FULL * CLASSES + NORMAL];
  const risks = new Float32Array(onsets + changes[NORMAL * CLASSES + NORMAL]);
  fillRisks(outcomes, risks, onsets);
  const changed = samples - sum(STATES.map((_, state) => changes[state * CLASSES + state]));
  return {
    model: scoreOf(
      counts,
      squaredError / samples,
      averagePrecision(risks.subarray(0, onsets), risks.subarray(onsets)),
    ),
    // Persistence is sure, so each change costs it 1 for the state that it named and 1 for the true one.
    persistence: scoreOf(changes, (2 * changed) / samples, onsets > 0 ? onsets / risks.length : null),
  };
}

export function scoreForecasts(outcomes: Outcomes): ForecastScore {
  return scoreBesidePersistence(outcomes).model;
}

/** A class's measures count only at the stations where it occurs. */
function measuresOf(score: ForecastScore): Map<string, number> {
  const occurring = score.classes.filter(({ support }) => support > 0);
  return new Map([
    ['accuracy', score.accuracy],
    ['macroF1', score.macroF1],
    ['brier', score.brier],
    ...occurring.flatMap(({ label, precision, recall, f1 }): [string, number][] => [
      [`${label}Precision`, precision],
      [`${label}Recall`, recall],
      [`${label}F1`, f1],
    ]),
  ]);
}

function spreadOverStations(stations: StationScores[], overall: ForecastScore): MeasureSpread[] {
  const [model, persistence] = (['model', 'persistence'] as const).map((side) =>
    stations.map((scores) => measuresOf(scores[side])),
  );
  const spread = (measures: Map<string, number>[], measure: string): Spread => {
    const values = measures.flatMap((own) => own.get(measure) ?? []).sort((a, b) => a - b);
    return { mean: sum(values) / values.length, min: values[0], max: values[values.length - 1] };
  };
  return [...measuresOf(overall).keys()].map((measure) => ({
    measure,
    model: spread(model, measure),
    persistence: spread(persistence, measure),
  }));
}

function calibrate({ grid, horizon, cells, probabilities }: Outcomes, state: number): CalibrationBin[] {
  const bins = Array.from({ length: CALIBRATION_BINS }, () => ({ predicted: 0, observed: 0, samples: 0 }));
  for (let row = 0; row < cells.length; row++) {
    const probability = probabilities[row * CLASSES + state];
    const bin = bins[Math.min(CALIBRATION_BINS - 1, Math.floor(probability * CALIBRATION_BINS))];
    bin.predicted += probability;
    bin.observed += Number(grid.states[cells[row] + horizon] === state);
    bin.samples++;
  }
  return bins
    .filter(({ samples }) => samples > 0)
    .map(({ predicted, observed, samples }) => ({
      state: STATES[state],
      predicted: predicted / samples,
      observed: observed / samples,
      samples,
    }));
}

export function backtest(
  outcomes: Outcomes,
): Pick<ForecastResult, 'scores' | 'stationSpread' | 'stationScores' | 'calibration'> {
  const { grid, cells, probabilities } = outcomes;
  if (cells.length === 0) return { scores: null, stationSpread: [], stationScores: [], calibration: [] };
  const stationScores = stationRuns(grid, cells).map(({ station, start, end }) => ({
    station: grid.stations[station].id,
    samples: end - start,
    ...scoreBesidePersistence({
      ...outcomes,
      cells: cells.subarray(start, end),
      probabilities: probabilities.subarray(start * CLASSES, end * CLASSES),
    }),
  }));
  const scores = scoreBesidePersistence(outcomes);
  return {
    scores,
    stationSpread: spreadOverStations(stationScores, scores.model),
    stationScores,
    calibration: [EMPTY, FULL].flatMap((state) => calibrate(outcomes, state)),
  };
}
