// Usage: npm run bench -- [NAME…]. docs/benchmarks.md says what each one needs.
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';

const BENCHMARKS: Record<string, () => Promise<{ run(): Promise<void> }>> = {
  forecast: () => import('./forecast.ts'),
  services: () => import('./services.ts'),
};

const { positionals } = parseArgs({ allowPositionals: true });
console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
  if (!(name in BENCHMARKS))
    throw new Error(`No benchmark is called ${name}. There are: ${Object.keys(BENCHMARKS).join(', ')}.`);
  console.log(`\n${name}`);
  await (await BENCHMARKS[name]()).run();
}
