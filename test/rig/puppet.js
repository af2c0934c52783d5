import { EventEmitter, on, once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { scratchDirectory } from './processes.js';

const script = fileURLToPath(new URL('puppet-child.js', import.meta.url));

/**
 * A real command that the test directs, so that no test has to sleep. Call it inside a test; when the test finishes,
 * every process of the puppet leaves.
 *
 * @example
 * const puppet = await createPuppet();
 * const run = engine.run(puppet.argv); // or puppet.command, which is one quoted string
 * const child = await puppet.next();   // once for each time that the command starts
 * await child.print('hello\n');
 * await child.exit(3);
 */
export async function createPuppet() {
  const address = join(process.platform === 'win32' ? '\\\\?\\pipe' : '', scratchDirectory(), 'socket');
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {})));
  const connections = on(server, 'connection');
  await once(server.listen(address), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });

  const argv = [process.execPath, script, address];
  return {
    argv,
    command: argv.map((word) => `"${word}"`).join(' '),
    /** How many processes have connected so far. */
    get starts() {
      return sockets.length;
    },
    next: async () => direct((await connections.next()).value[0]),
  };
}

async function direct(socket) {
  const inbox = new EventEmitter();
  const signals = on(inbox, 'signal');
  const died = new Promise((resolve) => (socket.closed ? resolve() : socket.on('close', () => resolve())));
  const unlessDead = (promise, what) =>
    Promise.race([promise, died.then(() => Promise.reject(new Error(`The puppet died before ${what}.`)))]);
  let nextId = 0;

  createInterface({ input: socket })
    .on('error', () => {})
    .on('line', (line) => {
      const { hello, signal, id, error } = JSON.parse(line);
      if (hello) inbox.emit('hello', hello);
      else if (signal) inbox.emit('signal', signal);
      else inbox.emit(`done ${id}`, error);
    });

  async function order(order, ...args) {
    const id = nextId++;
    socket.write(`${JSON.stringify({ id, order, args })}\n`);
    const [error] = await unlessDead(once(inbox, `done ${id}`), order);
    if (error) throw new Error(`The puppet could not ${order}: ${error}`);
  }

  const [hello] = await unlessDead(once(inbox, 'hello'), 'it said hello');
  return {
    /** `pid`, `parentPid`, `cwd`, and `args`: the words after the puppet's own. */
    ...hello,
    /** Resolves when the process has gone. */
    died,
    /** Rejects if the process is dead. */
    ping: () => order('ping'),
    /** These three resolve once the bytes have left the process. */
    print: (text, stream = 'stdout') => order('print', text, stream),
    printBytes: (bytes, stream = 'stdout') => order('printBytes', [...bytes], stream),
    fill: (size, stream = 'stdout') => order('fill', size, stream),
    /** Survives this signal from now on, and reports it to `nextSignal`. */
    ignore: (signal) => order('ignore', signal),
    nextSignal: async () => (await unlessDead(signals.next(), 'a signal')).value[0],
    /** Starts a grandchild, with the options of `child_process.spawn`. It shares the pipes unless `stdio` is given. */
    spawn: (argv, options = {}) => order('spawn', argv, options),
    exit: (code = 0) => order('exit', code).catch(() => died),
  };
}
