// Makes from the protos: TypeScript types, the schema for proto-loader, and the descriptors for reflection.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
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
