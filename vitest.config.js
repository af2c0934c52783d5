import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,js}'],
    // These are for other test runners, in `npm run test:toolchain`.
    exclude: ['test/toolchain/**'],
    globalSetup: 'test/rig/build.js',
    // Most of a test's time is spent waiting for child processes.
    maxWorkers: '150%',
    // A guard against hangs on a busy machine. No test measures speed.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
