import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createEngine, remoteRunner } from 'cmdux';
import { hasSshd, startSshd } from '../rig/sshd.js';
import { compare, pooled, target, timed } from './measure.js';

const COUNT = Number(process.env.BENCH_COUNT ?? 200);
const AT_ONCE = 4;

/** The runner's time includes making its connection, sending the helper and closing. */
const contenders = {
  async remoteRunner(via) {
    const engine = createEngine({ runner: remoteRunner({ via }) });
    await pooled(COUNT, AT_ONCE, () => engine.run('true').unwrap());
    await engine.close();
  },
  ssh: ([ssh, ...words]) => pooled(COUNT, AT_ONCE, () => promisify(execFile)(ssh, [...words, 'true'])),
};

export async function measure(name) {
  const sshd = await startSshd();
  const ms = await timed(() => contenders[name](sshd.via())).finally(() => sshd.stop());
  return { perSecond: (COUNT / ms) * 1000 };
}

export function report() {
  if (!hasSshd()) return;
  const figures = compare(import.meta.url, { remoteRunner: ['remoteRunner'], 'one ssh for each': ['ssh'] });
  console.log(`${COUNT} × \`true\` over ssh on loopback, ${AT_ONCE} at a time`);
  console.table(figures);
  target(
    'remoteRunner / one ssh for each',
    figures.remoteRunner.perSecond / figures['one ssh for each'].perSecond,
    '≥',
    5,
  );
}
