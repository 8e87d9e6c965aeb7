// Makes the two bundles of dist/: the code that each report inlines, and the CLI.
import { appendFileSync, chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** A bundle is a copy of its libraries, and their licences ask that the notices go with each copy. */
function notices(outputs) {
  const folders = outputs
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const texts = [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split('node_modules/').at(-1)}\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
  });
  return texts.join('\n').replaceAll('\r', '');
}

async function bundleReport(folder) {
  const { metafile } = await build({
    entryPoints: [`${folder}/main.ts`, `${folder}/style.css`],
    outdir: `dist/${folder}`,
    bundle: true,
    minify: true,
    target: 'es2022',
    metafile: true,
  });
  const script = `dist/${folder}/main.js`;
  appendFileSync(script, `/*!\n${notices([metafile.outputs[script]]).replaceAll('*/', '* /')}*/\n`);
}

/** Nearly every command loads these, and finding their 300 files takes Node longer than a small run does. */
const INLINED = ['@duckdb/node-api', 'commander', 'fastest-levenshtein', 'zod'];

async function bundleCli() {
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { metafile } = await build({
    entryPoints: ['cli/main.ts'],
    outdir: 'dist/cli',
    chunkNames: 'chunk-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: [
      '@duckdb/node-bindings',
      ...Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !INLINED.includes(name)),
    ],
    // The inlined CommonJS modules need it.
    banner: {
      js: "import { createRequire as requireFor } from 'node:module'; const require = requireFor(import.meta.url);",
    },
    metafile: true,
  });
  writeFileSync('dist/cli/NOTICES.txt', notices(Object.values(metafile.outputs)));
  chmodSync('dist/cli/main.js', 0o755);
}

await Promise.all([bundleReport('verifier/report/browser'), bundleCli()]);
