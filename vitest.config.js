import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['test/tools/**'],
    globalSetup: ['test/support/services.js', 'test/support/command-flags.js'],
    setupFiles: ['test/support/environment.js', 'test/support/checked-advice.js'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
});
