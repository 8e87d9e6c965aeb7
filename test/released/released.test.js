// Holds the source to what is released. The pins come from a release's own build, by `tools/pin-release.js`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as keytwin from '../../index.ts';
import { ROOT } from '../support/cli.js';
import { apiBreaks } from './api.js';
import { flagBreaks, flagsOf } from './flags.js';
import { loadSource } from './load.js';
import { digestsOf, RUNS } from './rows.js';

const pin = (name) => join(ROOT, 'test/released', name);
const ROWS = JSON.parse(readFileSync(pin('rows.json'), 'utf8'));
const FLAGS = readFileSync(pin('flags.txt'), 'utf8').trimEnd().split('\n');

describe('what users have stored', () => {
  test.each(Object.keys(RUNS))('%s gives the released rows', async (name) => {
    expect(Object.keys(ROWS[name])).not.toEqual([]);
    expect(await digestsOf(keytwin, name)).toEqual(ROWS[name]);
  });

  test('the source gives the same digests when it is loaded as the changed copies below are', async () => {
    const unchanged = await loadSource(ROOT, "export * from './index.ts';");
    expect(await digestsOf(unchanged, 'histogram 1')).toEqual(ROWS['histogram 1']);
  });

  test.each([
    ['a multiplier of the mix', '0x21f0aaad', '0x21f0aaaf', ['histogram 1', 'checkpoint 1 of a spec']],
    [
      'the hash of a location',
      '[...at.path, name]))',
      '[...at.path, name]), 1n)',
      ['histogram 2', 'spec 1', 'a MySQL schema'],
    ],
  ])('the digests notice a change of %s', async (_, from, to, names) => {
    const changed = await loadSource(ROOT, "export * from './index.ts';", {
      file: 'src/plan/draw.ts',
      from,
      to,
    });
    for (const name of names) {
      const digests = await digestsOf(changed, name);
      expect(Object.keys(digests)).toEqual(Object.keys(ROWS[name]));
      expect(digests).not.toEqual(ROWS[name]);
    }
  });
});

describe('the flags', () => {
  test('allow every released command line', async () => {
    expect(flagBreaks(FLAGS, await flagsOf(ROOT))).toEqual([]);
  });

  test.each([
    ['a renamed flag', 'cli/match.ts', "'--seed <n>'", "'--random-seed <n>'", ['gone: match --seed <value>']],
    [
      'a flag that now takes a value',
      'cli/generate.ts',
      "'--explain'",
      "'--explain <how>'",
      ['gone: generate --explain'],
    ],
    [
      'a flag that is now required',
      'cli/match.ts',
      ".option('--seed",
      ".requiredOption('--seed",
      ['new: match --seed is required'],
    ],
    [
      'a lost alias',
      'cli/dataflow.ts',
      "'--output-format'",
      "'--out-format'",
      ['gone: * --output-format is --format'],
    ],
    ['a new flag', 'cli/match.ts', ".option('--seed", ".option('--new').option('--seed", []],
  ])('the guard judges %s', async (_, file, from, to, expected) => {
    expect(flagBreaks(FLAGS, await flagsOf(ROOT, { file, from, to }))).toEqual(expected);
  });
});

describe('the public types', () => {
  test('allow every released program', () => {
    expect(apiBreaks(ROOT, pin('api.d.ts'))).toEqual([]);
  });

  test.each([
    [
      'a renamed option',
      'generator/options.ts',
      'numRecords?:',
      'records?:',
      'generate(options).numRecords is gone',
    ],
    [
      'an option that is now required',
      'generator/options.ts',
      'locale?:',
      'locale:',
      'generate(options).locale is no longer undefined',
    ],
    [
      'a narrower option',
      'generator/options.ts',
      'spec?: Spec | string',
      'spec?: Spec',
      'generate(options).spec is no longer string',
    ],
    [
      'a result that may be missing',
      'matcher/match.ts',
      'notices: string[]',
      'notices?: string[]',
      'match()[].notices may now be missing',
    ],
    ['a renamed function', 'index.ts', 'function resize(', 'function grow(', 'resize is no longer exported'],
  ])('the guard notices %s', (_, file, from, to, expected) => {
    expect(apiBreaks(ROOT, pin('api.d.ts'), { file, from, to })).toContain(expected);
  });

  test('the guard allows a new option', () => {
    const change = { file: 'generator/options.ts', from: 'locale?:', to: 'added?: 1; locale?:' };
    expect(apiBreaks(ROOT, pin('api.d.ts'), change)).toEqual([]);
  });
});
