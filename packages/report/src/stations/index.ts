// How forecasts and plans are worded and mapped, the same in a terminal, a report and the console. It loads no library.
export * from './forecast-wording.ts';
export * from './plan-map.ts';
export * from './plan-wording.ts';
export * from './risk-map.ts';
