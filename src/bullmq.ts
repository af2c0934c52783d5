export { queueRunner } from '../middleware/runner/queue/host/queue-runner.js';
export type { QueueOptions, RedisConnection } from '../middleware/runner/queue/options.js';
export type { WorkerAccess, WorkerOptions } from '../middleware/runner/queue/worker/options.js';
export { startWorker, type QueueWorker } from '../middleware/runner/queue/worker/start-worker.js';
