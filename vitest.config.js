import { defineConfig } from 'vitest/config';

// A task list on a terminal sets this, and the tests' child processes would print in colour.
delete process.env.FORCE_COLOR;

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,js}'],
    // These are for other test runners, in `npm run test:toolchain`.
    exclude: ['test/toolchain/**'],
    // The renderers would print groups in our own CI.
    env: { GITHUB_ACTIONS: '' },
    globalSetup: 'test/rig/build.js',
    // Most of a test's time is spent waiting for child processes.
    maxWorkers: '150%',
    // Guards against hangs, far above what a slow and busy machine needs. No test measures speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 120_000 } },
  },
});
