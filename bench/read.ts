// The same million station readings in each format, through the whole forecast command.
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { cost, measure, PORTENT, race, scratch } from './measure.ts';

const STATIONS = 500;
const SNAPSHOTS = 2000;
const CAPACITY = 20;
const START_MS = Date.UTC(2024, 2, 4);
const STEP_MS = 300_000;
const DAY_MS = 86_400_000;
const SHEET_DAY_ZERO_MS = Date.UTC(1899, 11, 30);
const NAMES = ['station', 'time', 'bikes', 'docks'] as const;

interface Reading {
  station: string;
  time: Date;
  bikes: number;
  docks: number;
}

/** Each station takes a random walk. */
function simulate(): Reading[] {
  const levels = new Array<number>(STATIONS).fill(CAPACITY / 2);
  let state = 1;
  return Array.from({ length: SNAPSHOTS }, (_, snapshot) => {
    const time = new Date(START_MS + snapshot * STEP_MS);
    return levels.map((level, station) => {
      state = (state * 48_271) % 2_147_483_647;
      const bikes = Math.max(0, Math.min(CAPACITY, level + (state % 3) - 1));
      levels[station] = bikes;
      return { station: `s${station}`, time, bikes, docks: CAPACITY - bikes };
    });
  }).flat();
}

function csv(readings: Reading[]): string {
  const lines = readings.map(
    ({ station, time, bikes, docks }) => `${station},${time.toJSON()},${bikes},${docks}`,
  );
  return `${NAMES.join()}\n${lines.join('\n')}\n`;
}

function parquet(readings: Reading[]): Uint8Array {
  const columnData = NAMES.map((name) => ({ name, data: readings.map((reading) => reading[name]) }));
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 2 ** 17 }));
}

function xlsx(readings: Reading[]): Uint8Array {
  const text = (value: string, at: string): string =>
    `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const header = NAMES.map((name, column) => text(name, `${'ABCD'[column]}1`)).join('');
  const rows = readings.map(({ station, time, bikes, docks }, index) => {
    const line = index + 2;
    const days = (time.getTime() - SHEET_DAY_ZERO_MS) / DAY_MS;
    const counts = `<c r="C${line}"><v>${bikes}</v></c><c r="D${line}"><v>${docks}</v></c>`;
    return `<row r="${line}">${text(station, `A${line}`)}<c r="B${line}" s="1"><v>${days}</v></c>${counts}</row>`;
  });
  const relations = ['worksheet', 'styles'].map(
    (id) => `<Relationship Id="${id}" Type="/${id}" Target="${id}.xml"/>`,
  );
  const parts = {
    'xl/workbook.xml': '<workbook><sheets><sheet name="Readings" r:id="worksheet"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels': `<Relationships>${relations.join('')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    'xl/worksheet.xml': `<worksheet><sheetData><row r="1">${header}</row>${rows.join('')}</sheetData></worksheet>`,
  };
  const entries = Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)] as const);
  return zipSync(Object.fromEntries(entries), { level: 1 });
}

function writeGbfs(folder: string, readings: Reading[]): void {
  mkdirSync(folder, { recursive: true });
  for (let start = 0; start < readings.length; start += STATIONS) {
    const seconds = readings[start].time.getTime() / 1000;
    const stations = readings.slice(start, start + STATIONS).map(({ station, bikes, docks }) => ({
      station_id: station,
      num_bikes_available: bikes,
      num_docks_available: docks,
    }));
    const feed = { last_updated: seconds, ttl: 60, data: { stations } };
    writeFileSync(join(folder, `${seconds}.json`), JSON.stringify(feed));
  }
}

const WRITERS: Record<string, (path: string, readings: Reading[]) => void> = {
  csv: (path, readings) => writeFileSync(path, csv(readings)),
  parquet: (path, readings) => writeFileSync(path, parquet(readings)),
  json: (path, readings) => writeFileSync(path, JSON.stringify(readings)),
  jsonl: (path, readings) =>
    writeFileSync(path, readings.map((reading) => JSON.stringify(reading)).join('\n')),
  gbfs: writeGbfs,
  xlsx: (path, readings) => writeFileSync(path, xlsx(readings)),
};

export function run(): void {
  let readings: Reading[] | undefined;
  const commandFor = (format: string): string[] => {
    const path = scratch(`million-readings.${format}`);
    if (!existsSync(path)) {
      readings ??= simulate();
      WRITERS[format](`${path}.part`, readings);
      renameSync(`${path}.part`, path);
    }
    return [...PORTENT, 'forecast', path, '--method', 'queue', '--test-share', '0', '--format', 'json'];
  };
  const formats = ['csv', 'parquet', 'json', 'jsonl', 'gbfs'];
  const runs = [...race(formats.map(commandFor)), measure(commandFor('xlsx'))];
  const forecastsOf = (stdout: string): string =>
    JSON.stringify((JSON.parse(stdout) as { forecasts: unknown }).forecasts);
  [...formats, 'xlsx'].forEach((format, index) => {
    if (forecastsOf(runs[index].stdout) !== forecastsOf(runs[0].stdout))
      throw new Error(`The forecasts from ${format} differ from those from CSV.`);
    const ratio = (key: 'seconds' | 'cpuSeconds'): string => (runs[index][key] / runs[0][key]).toFixed(2);
    console.log(
      `${format}: ${cost(runs[index])}, ${ratio('seconds')} times CSV; ` +
        `${runs[index].cpuSeconds.toFixed(2)} s of CPU, ${ratio('cpuSeconds')} times CSV`,
    );
  });
}
