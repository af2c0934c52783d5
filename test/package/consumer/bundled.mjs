// A main-process program, which the check bundles to CommonJS and runs far from node_modules.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { createEngine, helperRunner, loadConfig, mapAndRun } from 'cmdux';
import { connectEngine, serveEngine } from 'cmdux/bridge';
import { inspect } from 'cmdux/inspector';

async function main(here) {
  const config = await loadConfig({ user: false });
  const engine = createEngine({ ...config, runner: helperRunner({ file: join(here, 'helper.cjs') }) });
  const { port1, port2 } = new MessageChannel();
  serveEngine(engine, port1, { allow: ['g s'] });
  const remote = await connectEngine(port2);
  assert.match((await remote.dispatch(mapAndRun('g s')).unwrap()).stdout, /mapping\.json/);
  await engine.runTasks([{ run: 'g s', options: { encoding: 'cp850' } }], { renderer: 'default' }).unwrap();
  await engine.require('git >=2');

  const inspector = await inspect(engine);
  assert.equal((await fetch(inspector.url)).status, 200);
  remote.close();
  await Promise.all([inspector.close(), engine.close()]);
}

main(process.argv[2]).then(() => console.log('The CommonJS bundle ran.'));
