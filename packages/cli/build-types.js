// Joins the library's declarations into one file, since the private packages that they come from are not published.
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
const bundle = await rollup({
  input: 'packages/cli/src/index.ts',
  external: (id) => !/^([./#]|@portent\/|[A-Z]:\\|packages\/)/.test(id),
  treeshake: { moduleSideEffects: false },
  plugins: [
    dts({
      respectExternal: true,
      tsconfig: 'tsconfig.json',
      compilerOptions: { preserveSymlinks: false, moduleResolution: ts.ModuleResolutionKind.NodeNext },
    }),
  ],
});
await bundle.write({ file: 'dist/index.d.ts' });
