import * as v from 'valibot';
import { badInput, CmduxError, type Failure } from '../../../common/errors.js';
import { fields } from '../../../common/validation/check.js';
import type { EngineInternals } from '../../../middleware/engine/internals.js';
import { unknownRun, type RunResult } from '../../../middleware/live/run-handle.js';
import type { Run } from '../../../reducers/runs/run.js';
import { getItem } from '../../../reducers/state/table.js';
import { MAX_PENDING, TOO_MANY, type Call } from '../protocol.js';
import { encodeBytes } from '../result-bytes.js';
import type { Grants } from './access.js';
import { authorise, authoriseInput, read } from './authorise.js';
import type { Client } from './client.js';
import { isOwn } from './own-changes.js';
import type { RateLimiter } from './rate-limiter.js';

const MAX_READERS = 100;
/** A new reader may cost the host the masking of a whole scrollback. */
const READER_COST = 15;
const TOO_MANY_READERS: Failure = { code: 'LIMIT', message: 'This window follows 100 outputs already. Leave some.' };

const id = v.string();
const reader = v.number();
const callSchema: v.GenericSchema<unknown, Call> = v.union([
  fields({ verb: v.picklist(['await', 'endInput']), id }),
  fields({ verb: v.literal('resize'), id, columns: v.number(), rows: v.number() }),
  fields({ verb: v.literal('write'), id, text: v.string() }),
  fields({ verb: v.literal('follow'), id, reader }),
  fields({ verb: v.picklist(['read', 'unfollow']), reader }),
]);

/** Who asks, and of which engine. */
export interface Asker {
  internals: EngineInternals;
  grants: Grants;
  limiter: RateLimiter;
  client: Client;
}

/** Dispatches a client's action, if it may. Gives its result, or a promise of it. */
export function performAction(asker: Asker, id: string, action: unknown): object {
  const { internals, grants, client } = asker;
  // A client owns its runs and lists, but not the tasks inside them, so that it cannot cancel a clean-up task.
  const owns = (other: string): boolean => client.hasRequested(other) && !other.includes('.');
  const permitted = authorise(action, grants, internals.state(), owns);
  if (permitted.kind === 'control') {
    internals.dispatch(permitted.action);
    return { id, status: 'succeeded' };
  }
  client.noteRequest();
  return whilePending(asker, () =>
    permitted.kind === 'run'
      ? exportEnd(asker, internals.submit(permitted.command, permitted.options, { id }))
      : internals.submitTasks(permitted.name, permitted.options, { id }).then(internals.exportReport),
  );
}

/** The same for what a client's handle asks. */
export function performCall(asker: Asker, id: string, given: unknown): object {
  const { internals, grants, limiter, client } = asker;
  const call = read(callSchema, given, 'call');
  switch (call.verb) {
    case 'await':
      return whilePending(asker, () => exportEnd(asker, internals.attach(findRun(asker, call.id).id)));
    case 'follow':
      if (client.readers.size >= MAX_READERS) throw new CmduxError(TOO_MANY_READERS);
      limiter.spend(READER_COST);
      client.readers.get(call.reader)?.close();
      client.readers.set(call.reader, internals.exportOutput(findRun(asker, call.id).id));
      return readOn(client, call.reader);
    case 'read':
      return readOn(client, call.reader);
    case 'unfollow':
      client.readers.get(call.reader)?.close();
      client.readers.delete(call.reader);
      break;
    case 'write':
    case 'resize':
    case 'endInput': {
      authoriseInput(findRun(asker, call.id), grants, internals.state());
      const handle = internals.attach(call.id);
      if (call.verb === 'write') void handle.write(call.text);
      else if (call.verb === 'resize') void handle.resize(call.columns, call.rows);
      else void handle.endInput();
    }
  }
  return { id, status: 'succeeded' };
}

/** A run that the client may not see is refused just as one that does not exist. */
function findRun({ internals, grants, client }: Asker, id: string): Run {
  const state = internals.state();
  const run = getItem(state.runs, id);
  if (!run || (grants.see === 'own' && !isOwn(id, state, (each) => client.hasRequested(each)))) throw unknownRun(id);
  return run;
}

const reading = new WeakSet<object>();

function readOn({ readers }: Client, number: number): Promise<object> {
  const source = readers.get(number);
  if (!source) throw new CmduxError({ code: 'INTERRUPTED', message: 'The host has lost this reader. Attach again.' });
  if (reading.has(source)) throw badInput('This reader is waiting for output already.');
  reading.add(source);
  return source.read().then((chunks) => {
    reading.delete(source);
    return { chunks };
  });
}

function exportEnd({ internals }: Asker, ended: Promise<RunResult<unknown>>): Promise<object> {
  return ended.then(internals.exportResult).then(encodeBytes);
}

function whilePending({ limiter }: Asker, start: () => Promise<object>): Promise<object> {
  if (limiter.pending >= MAX_PENDING) throw new CmduxError(TOO_MANY);
  const ended = start();
  limiter.pending++;
  return ended.finally(() => limiter.pending--);
}
