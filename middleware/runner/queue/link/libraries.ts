import type * as BullMq from 'bullmq';
import type { Redis } from 'ioredis';
import { CmduxError, codeOf } from '../../../../common/errors.js';

export interface Libraries {
  Queue: typeof BullMq.Queue;
  Worker: typeof BullMq.Worker;
  Redis: typeof Redis;
}

/** They are optional peers, so they load when a queue is first used. */
export async function loadLibraries(): Promise<Libraries> {
  try {
    const [{ Queue, Worker }, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]);
    return { Queue, Worker, Redis };
  } catch (thrown) {
    if (!codeOf(thrown).endsWith('MODULE_NOT_FOUND')) throw thrown;
    const message = 'A queue needs BullMQ and ioredis. Install them beside cmdux: npm install bullmq ioredis';
    throw new CmduxError({ code: 'REQUIREMENT', message });
  }
}
