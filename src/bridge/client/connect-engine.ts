import { legacy_createStore as createStore, type Action, type Dispatch, type Store } from '@reduxjs/toolkit';
import { CmduxError, type Failure } from '../../../common/errors.js';
import { isRecord } from '../../../common/validation/check.js';
import { defer } from '../../../middleware/async/deferred.js';
import type { Handle, RunHandle } from '../../../middleware/live/run-handle.js';
import type { TasksHandle } from '../../../middleware/live/tasks-handle.js';
import type { BufferAction } from '../../../reducers/buffer/actions.js';
import { applyChanges, type Change } from '../../../reducers/history/changes.js';
import type { MapCommandAction } from '../../../reducers/mapper/actions.js';
import { previewOf } from '../../../reducers/mapper/preview.js';
import type { Command } from '../../../reducers/mapper/resolve.js';
import type { CancelRunAction, MapAndRunAction } from '../../../reducers/runs/actions.js';
import { initialState, type CommandsState } from '../../../reducers/state/state.js';
import type { CancelTasksAction, RunTasksAction } from '../../../reducers/tasks/actions.js';
import { openWire, type Message, type Port } from '../port.js';
import type { Reply } from '../protocol.js';
import { subscribe } from '../subscriber.js';
import { Requests } from './requests.js';

type RemoteState = { commands: CommandsState };
type RemoteAction = { type: 'CHANGED'; changes: Change[] } | MapCommandAction;

interface RemoteDispatch {
  <Output = string, Json = unknown>(action: MapAndRunAction<Output, Json>): RunHandle<Output, Json>;
  (action: RunTasksAction): TasksHandle;
  /** Settles when the host has done it, or has refused. */
  (action: BufferAction | CancelRunAction | CancelTasksAction): Handle<{ id: string; status: string; error?: Failure }>;
}

/**
 * A store that mirrors an engine elsewhere. It works with the usual selectors, and with react-redux's `Provider`.
 *
 * @example
 * const useRemoteDispatch = useDispatch.withTypes<RemoteEngine['dispatch']>();
 */
export interface RemoteEngine extends Omit<Store<RemoteState>, 'dispatch'> {
  dispatch: RemoteDispatch & Dispatch;
  /** Disconnects. What it started runs on, and pending handles settle as `interrupted`. */
  close(): void;
  /** Resolves when either end has closed. */
  closed: Promise<void>;
}

/**
 * Connects to an engine that `serveEngine` serves at the other end of the port, and resolves once its state is here.
 *
 * @example
 * const remote = await connectEngine(port);
 * const { stdout } = await remote.dispatch(mapAndRun('g s'));
 */
export function connectEngine(port: Port, { timeout = 10_000 }: { timeout?: number } = {}): Promise<RemoteEngine> {
  return new Promise((resolve, reject) => {
    const store = createStore(reduce);
    const closed = defer();
    let requests: Requests | undefined;
    let receive: ((message: Message) => void) | undefined;

    const welcome = ({ prefix, next }: Message): void => {
      const session = (requests = new Requests(wire, prefix as string, next as number));
      // A preview is worked out here, since it concerns only this window and the window has the mappings.
      const dispatch = (action: Action): unknown =>
        action?.type === 'MAP_COMMAND' ? store.dispatch(action as MapCommandAction) : session.send(action);
      receive = subscribe<Change[], Reply>(wire, ({ isSnapshot, items, replies }) => {
        const changes = items.flat();
        session.follow(changes);
        replies.forEach((reply) => session.settle(reply));
        if (isSnapshot) {
          clearTimeout(timer);
          resolve({ ...store, dispatch, close: () => wire.close(), closed: closed.promise } as RemoteEngine);
        }
        // This dispatch comes last, because a subscriber may throw. Callbacks of the promises settled above still run
        // after it.
        if (changes.length > 0) store.dispatch({ type: 'CHANGED', changes });
      });
    };
    const wire = openWire(
      port,
      (message) => (receive ? receive(message) : message.type === 'welcome' && welcome(message)),
      () => {
        clearTimeout(timer);
        requests?.close();
        closed.resolve();
        reject(
          new CmduxError({
            code: 'FORBIDDEN',
            message: 'The host closed the connection, or does not serve this page.',
          }),
        );
      },
    );
    const timer = setTimeout(() => {
      reject(
        new CmduxError({ code: 'TIMEOUT', message: `No engine answered in ${timeout} ms. Is the other end served?` }),
      );
      wire.close();
    }, timeout);
    wire.send({ type: 'hello' });
  });
}

function reduce(state: RemoteState = { commands: initialState }, action: RemoteAction): RemoteState {
  if (action.type === 'CHANGED') return { commands: applyChanges(state.commands, action.changes) };
  if (action.type !== 'MAP_COMMAND') return state;
  const payload: unknown = action.payload;
  const given = (isRecord(payload) ? payload.command : payload) as Command;
  const command = Array.isArray(given) ? [...(given as string[])] : given;
  return { commands: { ...state.commands, preview: previewOf(state.commands, command, { shell: false }) } };
}
