import type { LabelScore } from './scores.ts';
import type { State } from './stations.ts';

export interface ForecastScore extends LabelScore {
  brier: number;
  /** Null when no normal station turned empty or full. */
  onsetAveragePrecision: number | null;
}

export interface ScorePair {
  model: ForecastScore;
  persistence: ForecastScore;
}

export interface StationScores extends ScorePair {
  station: string;
  samples: number;
}

export interface Spread {
  mean: number;
  min: number;
  max: number;
}

/** How one measure varies over the stations. */
export interface MeasureSpread {
  measure: string;
  model: Spread;
  persistence: Spread;
}

export interface CalibrationBin {
  state: State;
  /** The mean probability forecast for the state. */
  predicted: number;
  /** The share of those samples that had it. */
  observed: number;
  samples: number;
}

export interface StationForecast {
  station: string;
  name: string | null;
  lat: number | null;
  lon: number | null;
  /** The tick at which the forecast is made. */
  at: string;
  /** The tick that it is about. */
  validAt: string;
  bikes: number;
  docks: number | null;
  now: State;
  state: State;
  probabilities: Record<State, number>;
  because: string[];
}

export interface ForecastRule {
  antecedent: string[];
  consequent: string[];
  /** The training rows behind the rule. */
  count: number;
  confidence: number | null;
  lift: number | null;
  /** What a weighted rule adds to each state's log-odds. */
  weights: Record<State, number> | null;
}

export interface SearchTrial {
  /** The flags that differ between trials. */
  settings: string;
  brier: number;
  chosen: boolean;
}

export interface ForecastResult extends Outlook {
  method: 'weighted' | 'window' | 'snapshot';
  timezone: string;
  horizon: string;
  samples: { train: number; test: number };
  ruleCount: number;
  /** Null without test samples. */
  scores: ScorePair | null;
  stationSpread: MeasureSpread[];
  stationScores: StationScores[];
  calibration: CalibrationBin[];
  search: SearchTrial[];
  /** The main rules, strongest first. The model holds them all. */
  rules: ForecastRule[];
  warnings: string[];
}

/** Every station's forecast at one tick. */
export interface Outlook {
  /** Most at risk first, then by station id. */
  forecasts: StationForecast[];
  /** Stations that are silent or out of service now, and so have no forecast. */
  unknownStations: string[];
}

/** The forecast for every test sample, in columns. */
export interface TestPredictions {
  stationIds: string[];
  stations: Int32Array;
  atMs: Float64Array;
  /** Three a sample, in the order of `STATES`. */
  probabilities: Float32Array;
}
