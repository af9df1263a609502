import { columnsOptions } from '@portent/ingest';
import { clusterAnalysis } from '@portent/miner';
import { analysisCommand } from '../analysis-command.ts';
import { saveOptions } from '../saved-model.ts';
import { clusterViews } from '../views/exploration.ts';

export const command = analysisCommand(clusterAnalysis, {
  files: 'a table, or a log of Tstat',
  options: { ...saveOptions, ...columnsOptions },
  example: 'portent-demo/simulated-stations.csv --features lat,lon --save places.json',
  result: ({ cluster }) => cluster,
  views: clusterViews,
  report: ({ clusterReport }) => clusterReport,
});
