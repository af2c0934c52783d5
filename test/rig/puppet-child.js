// The process behind `createPuppet()`. It does what its socket says, and leaves when the socket closes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';

const socket = connect(process.argv[2]);
const tell = (message) => socket.write(`${JSON.stringify(message)}\n`);
const write = (stream, data) =>
  new Promise((resolve, reject) => process[stream].write(data, (error) => (error ? reject(error) : resolve())));

const orders = {
  ping() {},
  print: (text, stream) => write(stream, text),
  printBytes: (bytes, stream) => write(stream, Buffer.from(bytes)),
  fill: (size, stream) => write(stream, Buffer.alloc(size, 'x')),
  ignore: (signal) => void process.on(signal, () => tell({ signal })),
  exit: (code) => process.exit(code),
  async spawn([program, ...args], options) {
    await once(spawn(program, args, { stdio: 'inherit', ...options }), 'spawn');
  },
};

for (const stream of [socket, process.stdout, process.stderr]) stream.on('error', () => {});
socket.on('close', () => process.exit(99));
tell({ hello: { pid: process.pid, parentPid: process.ppid, args: process.argv.slice(3), cwd: process.cwd() } });

createInterface({ input: socket })
  .on('error', () => {})
  .on('line', async (line) => {
    const { id, order, args } = JSON.parse(line);
    try {
      await orders[order](...args);
      tell({ id });
    } catch (error) {
      tell({ id, error: error.message });
    }
  });
