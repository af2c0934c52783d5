import { legacy_createStore as createStore, type Action } from '@reduxjs/toolkit';
import { CmduxError, type Failure } from '../../../common/errors.js';
import { defer } from '../../../middleware/async/deferred.js';
import type { Change } from '../../../reducers/history/changes.js';
import type { MapCommandAction } from '../../../reducers/mapper/actions.js';
import { openWire, type Message, type Port } from '../port.js';
import type { Reply } from '../protocol.js';
import { subscribe, type Batch } from '../subscriber.js';
import type { RemoteEngine } from './connect-engine.js';
import { Handles } from './handles.js';
import { reduceMirror } from './mirror-state.js';
import { Requests } from './requests.js';

const TURNED_AWAY: Failure = {
  code: 'FORBIDDEN',
  message: 'The host closed the connection, or does not serve this page.',
};

/** The client's end of the bridge. `connected` resolves once the host's state is here. */
export function openConnection(
  port: Port,
  { timeout = 10_000 }: { timeout?: number } = {},
): { remote: RemoteEngine; connected: Promise<void> } {
  const store = createStore(reduceMirror);
  const closed = defer();
  const outcome = defer<Failure | undefined>();
  let token: unknown;
  /** Takes the host's batches, from its welcome until the connection is lost. */
  let receiveBatch: ((message: Message) => void) | undefined;

  const wire = openWire(port, receive, end);
  const requests = new Requests(wire);
  const handles = new Handles(requests, {
    read: () => store.getState().commands,
    subscribe: (each) => store.subscribe(each),
  });
  const timer = setTimeout(() => {
    outcome.resolve({ code: 'TIMEOUT', message: `No engine answered in ${timeout} ms. Is the other end served?` });
    wire.close();
  }, timeout);
  greet();

  const dispatch = (action: Action): unknown =>
    action?.type === 'MAP_COMMAND' ? store.dispatch(action as MapCommandAction) : handles.dispatch(action);
  const controls = { attach: (id: string) => handles.attach(id), close: () => wire.close(), closed: closed.promise };
  return {
    remote: { ...store, ...controls, dispatch } as RemoteEngine,
    connected: outcome.promise.then((failure) => {
      clearTimeout(timer);
      if (failure) throw new CmduxError(failure);
    }),
  };

  function greet(): void {
    wire.send({ type: 'hello', ...(port.reconnects && { canResume: true, token }) });
  }

  function receive(message: Message): void {
    if (message.type === 'online') return greet();
    if (message.type === 'offline') return loseHost();
    if (receiveBatch) return receiveBatch(message);
    if (message.type !== 'welcome') return;
    token = message.token;
    receiveBatch = subscribe(wire, takeBatch);
    requests.goOnline(message.prefix as string, message.next as number);
  }

  function takeBatch({ isSnapshot, items, replies }: Batch<Change[], Reply>): void {
    const changes = items.flat();
    handles.follow(changes);
    for (const reply of replies) requests.settle(reply);
    if (isSnapshot) outcome.resolve(undefined);
    // This dispatch comes last, because a subscriber may throw. Callbacks of the promises settled above still run after it.
    if (changes.length > 0) store.dispatch({ type: 'CHANGED', changes });
  }

  function loseHost(): void {
    receiveBatch = undefined;
    requests.goOffline();
    store.dispatch({ type: 'DISCONNECTED' });
  }

  function end(): void {
    requests.close();
    closed.resolve();
    outcome.resolve(TURNED_AWAY);
    loseHost();
  }
}
