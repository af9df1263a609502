import { trainAnalysis } from '@portent/classifier';
import { columnsOptions } from '@portent/ingest';
import { analysisCommand } from '../analysis-command.ts';
import { saveOptions } from '../saved-model.ts';
import { trainViews } from '../views/classifier.ts';

export const command = analysisCommand(trainAnalysis, {
  files: 'a labelled table',
  options: { ...saveOptions, ...columnsOptions },
  example:
    'portent-demo/simulated-stations.csv --label district --ignore station_id,name --save districts.json',
  result: ({ train }) => train,
  views: trainViews,
  report: ({ trainReport }) => trainReport,
});
