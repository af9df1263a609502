// Makes from the protos: TypeScript types, the schema for proto-loader, and the descriptors for reflection.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { protoPath } from 'grpc-health-check';
import protobuf from 'protobufjs';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
const { resolve } = createRequire(import.meta.url);
const protos = '../../proto';
const healthProto = join(protoPath, '../../..');
const files = readdirSync(join(protos, 'portent/v1')).map((name) => `portent/v1/${name}`);

rmSync('generated', { recursive: true, force: true });
execFileSync(process.execPath, [
  resolve('@grpc/proto-loader/build/bin/proto-loader-gen-types.js'),
  ...[
    '--longs=Number',
    '--enums=String',
    '--defaults',
    '--grpcLib=@grpc/grpc-js',
    '--importFileExtension=.ts',
  ],
  `--includeDirs=${protos}`,
  '--outDir=generated',
  '--',
  ...files,
]);

// A Timestamp and a Duration have the same fields. A brand, which exists only in the types, lets
// src/proto/types.ts tell them apart.
for (const name of ['Timestamp', 'Duration']) {
  const path = `generated/google/protobuf/${name}.ts`;
  const opening = `export interface ${name}__Output {`;
  const source = readFileSync(path, 'utf8');
  if (!source.includes(opening)) throw new Error(`${path} has no ${name}__Output to brand.`);
  writeFileSync(path, source.replace(opening, `${opening}\n  readonly __brand: '${name}';`));
}

const root = new protobuf.Root();
root.resolvePath = (/** @type {string} */ _, /** @type {string} */ target) =>
  target.startsWith('portent/') ? join(protos, target) : target;
root.loadSync(files);
// Two descriptor sets end to end are one.
const descriptors = Buffer.concat(
  [protos, healthProto].map((input) =>
    execFileSync(process.execPath, [
      resolve('@bufbuild/buf/bin/buf'),
      ...['build', input, '--as-file-descriptor-set', '--exclude-source-info', '--output', '-'],
    ]),
  ),
);
writeFileSync(
  'generated/schema.ts',
  `export const schemaJson: string = ${JSON.stringify(JSON.stringify(root.toJSON()))};\n` +
    `export const descriptorSetBase64: string = '${descriptors.toString('base64')}';\n`,
);
