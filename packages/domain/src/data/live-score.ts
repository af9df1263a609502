export interface LiveMeasures {
  /** The mean squared error of the three states' probabilities. Null without samples. */
  brier: number | null;
  /** The share of the samples whose likeliest state came true. */
  accuracy: number | null;
}

/** How the onset alerts have done. A station turns when it is fine at one tick, and empty or full at the next. */
export interface AlertScore {
  turns: number;
  /** The turns for which an alert was firing at the tick before. */
  warned: number;
  /** `warned` over `turns`. */
  recall: number | null;
  /** The alerts whose outcome is known. */
  warnings: number;
  /** Those whose station turned within two hours of their start. */
  cameTrue: number;
  /** `cameTrue` over `warnings`. */
  precision: number | null;
  /** From the start of an alert to its station's turn, among those that came true. */
  medianLeadMinutes: number | null;
}

export interface PeriodScore {
  /** The forecasts whose time has come, and whose station was known then. */
  samples: number;
  model: LiveMeasures;
  /** Of the forecast that nothing changes. */
  persistence: LiveMeasures;
  alerts: AlertScore;
}

/** The scorecard of a feed's live forecasts, over the last 28 days of the feed's time. */
export interface LiveScore extends PeriodScore {
  /** How far ahead the scored forecasts look, such as "1h". Null before the first forecast. */
  horizon: string | null;
  /** For each local date, oldest first. */
  days: (PeriodScore & { date: string })[];
}
