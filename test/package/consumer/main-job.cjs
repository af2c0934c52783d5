// Runs in an empty project that has installed the package. `cmdux` comes by `require` here, and by `import` below.
const assert = require('node:assert/strict');

const runtime = ['bun', 'deno', 'node'].find((name) => process.versions[name]);

async function mainJob({ createEngine, helperRunner, localRunner, selectRun }) {
  for (const runner of [localRunner(), helperRunner()]) {
    const engine = createEngine({ runner, mappings: require('./mapping.json') });
    const { id, stdout } = await engine.dispatch({ type: 'MAP_AND_RUN', payload: { command: 'g s' } }).unwrap();
    assert.match(stdout, /^\?\? mapping\.json$/m);
    assert.equal(selectRun(engine.store.getState(), id).stdout, `${stdout}\n`);
    assert.equal((await engine.run('cat | tr a b', { input: 'a' })).stdout, 'b');
    assert.equal((await engine.run('no-such-program')).error.code, 'NOT_FOUND');
    assert.equal((await engine.run(['sh', '-c', 'sleep 600 & wait'], { timeout: 50 })).error.code, 'TIMEOUT');
    await engine.close();
  }
}

mainJob(require('cmdux'))
  .then(() => import('cmdux'))
  .then((imported) => {
    assert.equal(imported.CmduxError, require('cmdux/core').CmduxError);
    assert.equal(imported.CmduxError.name, 'CmduxError');
    return mainJob(imported);
  })
  .then(() => console.log(`The main job ran on ${runtime} ${process.versions[runtime]}.`));
