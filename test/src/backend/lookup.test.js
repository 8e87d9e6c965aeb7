// Checks which backend a local path reaches when one claims files, as an embedded database does.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { backendAt, installBackends } from '../../../src/backend/lookup.ts';

const file = { label: 'local files', schemes: [] };
const embedded = { label: 'Tiny', schemes: [], claims: { firstBytes: 'EMB 1\0', extensions: ['.emb'] } };
installBackends({ file, embedded });

const folder = mkdtempSync(join(tmpdir(), 'keytwin-lookup-'));
afterAll(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, 'database.csv'), 'EMB 1\0pages');
writeFileSync(join(folder, 'text.emb'), 'id\n1\n2\n3\n');
writeFileSync(join(folder, 'short.emb'), 'EMB 1');
writeFileSync(join(folder, 'empty.emb'), '');
mkdirSync(join(folder, 'folder.emb'));

test.each([
  ['database.csv', embedded],
  ['new.EMB', embedded],
  ['empty.emb', embedded],
  ['text.emb', file],
  ['short.emb', file],
  ['folder.emb', file],
  ['new.emb/', file],
  ['new.csv', file],
  ['text.emb/inside', file],
])('%s reaches its backend', (name, backend) => {
  expect(backendAt(join(folder, name), () => true)).toBe(backend);
});

test('a claimed file is refused where its backend cannot do the job', () => {
  expect(() => backendAt(join(folder, 'database.csv'), (backend) => backend === file)).toThrow(
    /database\.csv is a Tiny file, which is not supported here/,
  );
});
