import { evaluateAnalysis } from '@portent/classifier';
import { columnsOptions } from '@portent/ingest';
import { analysisCommand } from '../analysis-command.ts';
import { evaluateViews } from '../views/classifier.ts';

export const command = analysisCommand(evaluateAnalysis, {
  files: 'a labelled table',
  options: columnsOptions,
  example: 'portent-demo/simulated-stations.csv --label district --ignore station_id,name --method dac',
  result: ({ evaluate }) => evaluate,
  views: evaluateViews,
  report: ({ evaluateReport }) => evaluateReport,
});
