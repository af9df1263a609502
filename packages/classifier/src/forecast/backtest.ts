import { emptyConfusion, indexOfLargest, scoreLabels, STATES, sum } from '@portent/domain';
import { averagePrecision } from '../scores/average-precision.ts';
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

/** Forecasts for samples of a grid. */
export interface Outcomes {
  grid: Grid;
  horizon: number;
  cells: Int32Array;
  probabilities: Float32Array;
}

const CALIBRATION_BINS = 10;
const CLASSES = STATES.length;

export function scoreForecasts({ grid, horizon, cells, probabilities }: Outcomes): ForecastScore {
  const confusion = emptyConfusion(CLASSES);
  // Onsets fill this from the front, and stations that stay normal from the back.
  const risks = new Float32Array(cells.length);
  let [onsets, stays, squaredError] = [0, cells.length, 0];
  for (let row = 0, at = 0; row < cells.length; row++, at += CLASSES) {
    const actual = grid.states[cells[row] + horizon];
    confusion[actual][indexOfLargest(probabilities, at, at + CLASSES)]++;
    for (let state = 0; state < CLASSES; state++) {
      const error = probabilities[at + state] - Number(state === actual);
      squaredError += error * error;
    }
    if (grid.states[cells[row]] === NORMAL)
      risks[actual === NORMAL ? --stays : onsets++] = -probabilities[at + NORMAL];
  }
  const { accuracy, macroF1, classes } = scoreLabels(confusion, STATES);
  const onsetAveragePrecision = averagePrecision(risks.subarray(0, onsets), risks.subarray(stays));
  return { accuracy, macroF1, brier: squaredError / cells.length, onsetAveragePrecision, classes, confusion };
}

function scoreBesidePersistence(outcomes: Outcomes): ScorePair {
  const { grid, cells } = outcomes;
  const unchanged = new Float32Array(cells.length * CLASSES);
  for (let row = 0; row < cells.length; row++) unchanged[row * CLASSES + grid.states[cells[row]]] = 1;
  return {
    model: scoreForecasts(outcomes),
    persistence: scoreForecasts({ ...outcomes, probabilities: unchanged }),
  };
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
  const scores = scoreBesidePersistence(outcomes);
  const stationScores = stationRuns(grid, cells).map(({ station, start, end }) => ({
    station: grid.stations[station].id,
    samples: end - start,
    ...scoreBesidePersistence({
      ...outcomes,
      cells: cells.subarray(start, end),
      probabilities: probabilities.subarray(start * CLASSES, end * CLASSES),
    }),
  }));
  return {
    scores,
    stationSpread: spreadOverStations(stationScores, scores.model),
    stationScores,
    calibration: [EMPTY, FULL].flatMap((state) => calibrate(outcomes, state)),
  };
}
