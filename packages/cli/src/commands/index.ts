import type { CommandEntry } from '../command.ts';

export const COMMANDS: CommandEntry[] = [
  { name: 'demo', summary: 'run the whole story on a simulated city', load: () => import('./demo.ts') },
  {
    name: 'forecast',
    summary: 'predict which stations will be empty or full, and why',
    load: () => import('./forecast.ts'),
  },
  { name: 'mine', summary: 'find frequent itemsets and association rules', load: () => import('./mine.ts') },
  {
    name: 'train',
    summary: 'learn rules that predict a column of a table',
    load: () => import('./train.ts'),
  },
  {
    name: 'predict',
    summary: 'label rows with a trained model, and say why',
    load: () => import('./predict.ts'),
  },
  {
    name: 'evaluate',
    summary: 'measure how well a method predicts unseen rows',
    load: () => import('./evaluate.ts'),
  },
  {
    name: 'colocate',
    summary: 'find types of event that happen near each other',
    load: () => import('./colocate.ts'),
  },
  {
    name: 'sequences',
    summary: 'find which of those patterns follow one another',
    load: () => import('./sequences.ts'),
  },
  {
    name: 'kpi',
    summary: "measure a city's reports, and say what changed where",
    load: () => import('./kpi.ts'),
  },
  { name: 'periods', summary: 'find the rhythms of each type of event', load: () => import('./periods.ts') },
  { name: 'hotspots', summary: 'map where events are densest', load: () => import('./hotspots.ts') },
  {
    name: 'profile',
    summary: 'say what a file holds, and what would be skipped',
    load: () => import('./profile.ts'),
  },
  {
    name: 'cluster',
    summary: 'find dense groups of rows, and rules that tell them apart',
    load: () => import('./cluster.ts'),
  },
  {
    name: 'drift',
    summary: 'check whether new rows still fit those groups',
    load: () => import('./drift.ts'),
  },
  { name: 'serve', summary: 'run the services', load: () => import('./serve.ts') },
  { name: 'upload', summary: 'store files in the services as a dataset', load: () => import('./upload.ts') },
  {
    name: 'replay',
    summary: 'send a file to the services as live events',
    load: () => import('./replay.ts'),
  },
  { name: 'datasets', summary: 'list or delete stored datasets', load: () => import('./datasets.ts') },
  { name: 'jobs', summary: 'list or cancel jobs', load: () => import('./jobs.ts') },
  {
    name: 'models',
    summary: 'list, promote, roll back, retrain or delete models',
    load: () => import('./models.ts'),
  },
  {
    name: 'cities',
    summary: 'list, set or delete the cities whose live reports get KPIs',
    load: () => import('./cities.ts'),
  },
  { name: 'subscribe', summary: 'have alerts kept for you', load: () => import('./subscribe.ts') },
  {
    name: 'subscriptions',
    summary: 'list or delete subscriptions',
    load: () => import('./subscriptions.ts'),
  },
  { name: 'watch', summary: 'show alerts as they fire and resolve', load: () => import('./watch.ts') },
  { name: 'alerts', summary: 'list the alerts that are firing', load: () => import('./alerts.ts') },
  { name: 'silences', summary: 'list, add or end silences', load: () => import('./silences.ts') },
];
