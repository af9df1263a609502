import { MINUTE_MS, percent } from '@portent/domain';
import { simulatedReadings, simulatedStationRows } from '../packages/cli/src/demo/simulated-stations.ts';
import { csvLines } from '../packages/cli/src/output/csv.ts';
import { cost, generated, PORTENT, race } from './measure.ts';
import { serviceWithHistory, simulateWeek, targetShares } from './rebalance-trials.ts';

async function quality(): Promise<void> {
  const history = serviceWithHistory(100, 1);
  const shares = await targetShares(history);
  console.log(
    `100 simulated stations. Of the saving of the true rates' targets, learned rates get ${percent(shares.learned, 1)} and filling to a half ${percent(shares.half, 1)}.`,
  );
  const { planned, half, none, claimed, found } = await simulateWeek(history, 2);
  console.log(
    `Trips lost in a week with 2 vans: ${planned} with plans, ${half} towards a half, ${none} with no vans.`,
  );
  console.log(`The plans claimed to save ${Math.round(claimed)} within their periods, and saved ${found}.`);
}

async function speed(): Promise<void> {
  const simulation = {
    seed: 1,
    stations: 2000,
    snapshots: 7 * 96,
    intervalMs: 15 * MINUTE_MS,
    timezone: 'UTC',
  };
  const readings = await generated('large-city.csv', () => simulatedReadings(simulation));
  const stations = await generated('large-city-stations.csv', () =>
    csvLines(simulatedStationRows(simulation)),
  );
  const command = (name: string, ...flags: string[]): string[] => [
    ...PORTENT,
    name,
    readings,
    '--stations',
    stations,
    '--timezone',
    'UTC',
    '--format',
    'json',
    ...flags,
  ];
  const [plan, whole, bare] = race([
    command('rebalance', '--vans', '10'),
    command('forecast'),
    command('forecast', '--method', 'queue', '--test-share', '0'),
  ]);
  console.log(`2,000 simulated stations, a week of readings. A plan for 10 vans: ${cost(plan)}.`);
  console.log(
    `That is ${(plan.seconds / whole.seconds).toFixed(2)} times their forecast, ${cost(whole)}, and ${(plan.seconds / bare.seconds).toFixed(2)} times one without rules or backtest, ${cost(bare)}.`,
  );
}

export async function run(): Promise<void> {
  await quality();
  await speed();
}
