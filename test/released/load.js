// Loads keytwin's source as a module, as it is or with one change made on purpose.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

/** The text of a source file after a change `{ file, from, to }`, which must find its place. */
export function changedText(root, { file, from, to }) {
  const text = readFileSync(join(root, file), 'utf8');
  if (!text.includes(from)) throw new Error(`${file} no longer holds ${from}`);
  return text.replace(from, to);
}

/** `entry` is the text of a module that re-exports from the checkout at `root`. */
export async function loadSource(root, entry, change) {
  // Inside the checkout, so that the bundle finds its packages.
  mkdirSync(join(root, 'dist'), { recursive: true });
  const folder = mkdtempSync(join(root, 'dist', 'probe-'));
  const outfile = join(folder, 'probe.js');
  const contents = change && changedText(root, change);
  const setup = ({ onLoad }) =>
    onLoad({ filter: /\.ts$/ }, ({ path }) =>
      change && path === join(root, change.file) ? { contents, loader: 'ts' } : undefined,
    );
  try {
    await build({
      stdin: { contents: entry, resolveDir: root },
      outfile,
      bundle: true,
      packages: 'external',
      format: 'esm',
      platform: 'node',
      plugins: [{ name: 'change', setup }],
    });
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
