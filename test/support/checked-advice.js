// Wraps the library for every test, and fails a test whose errors or notices advise a flag that the command lacks.
import { afterEach, expect, inject, vi } from 'vitest';
import { messageListeners } from './cli.js';
import { strayFlags, strays } from './advice.js';

messageListeners.push((args, stderr) => {
  const given = args.map((arg) => arg.split('=')[0].replaceAll('_', '-'));
  if (args[0] in inject('flags')) strays.push(...strayFlags(inject('flags'), args[0], stderr, given));
});

vi.mock('../../index.ts', async (importOriginal) => {
  const { strayFlags, strays } = await import('./advice.js');
  const library = await importOriginal();
  const dashed = (name) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const checker = (name, options) => (message) => {
    const given = Object.keys(options ?? {}).map((option) => `--${dashed(option)}`);
    strays.push(...strayFlags(inject('flags'), dashed(name), message, given));
  };
  const checked = (name) => async (options) => {
    const check = checker(name, options);
    try {
      const result = await library[name](options);
      result.notices?.forEach(check);
      return result;
    } catch (error) {
      check(error.message);
      throw error;
    }
  };
  async function* stream(options) {
    const check = checker('stream', options);
    const onNotice = (notice) => (check(notice), options.onNotice?.(notice));
    try {
      yield* library.stream(typeof options === 'object' ? { ...options, onNotice } : options);
    } catch (error) {
      check(error.message);
      throw error;
    }
  }
  const names = ['profile', 'match', 'verify', 'inspect', 'generate', 'sql', 'resize', 'bqLoadBatches'];
  return { ...library, ...Object.fromEntries(names.map((name) => [name, checked(name)])), stream };
});

afterEach(() => expect(strays.splice(0)).toEqual([]));
