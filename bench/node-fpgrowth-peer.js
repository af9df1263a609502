// Usage: node node-fpgrowth-peer.js BASKETS MIN_COUNT OUTPUT
import { readFileSync, writeFileSync } from 'node:fs';
import { FPGrowth } from 'node-fpgrowth';

const [path, minCount, output] = process.argv.slice(2);
const baskets = readFileSync(path, 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.trim().split(' '));
const itemsets = await new FPGrowth((Number(minCount) - 0.5) / baskets.length).exec(baskets);
writeFileSync(output, itemsets.map(({ items, support }) => `${items.join(' ')} (${support})\n`).join(''));
