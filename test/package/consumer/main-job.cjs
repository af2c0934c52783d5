// Runs in an empty project that has installed the package. `cmdux` comes by `require` here, and by `import` below.
const assert = require('node:assert/strict');

async function mainJob({ createEngine, helperRunner, localRunner, selectRun }) {
  for (const runner of [localRunner(), helperRunner()]) {
    const engine = createEngine({ runner, mappings: require('./mapping.json') });
    const { id, stdout } = await engine.dispatch({ type: 'MAP_AND_RUN', payload: { command: 'g s' } }).unwrap();
    assert.match(stdout, /^\?\? mapping\.json$/m);
    assert.equal(selectRun(engine.store.getState(), id).stdout, `${stdout}\n`);
    await engine.close();
  }
}

mainJob(require('cmdux'))
  .then(() => import('cmdux'))
  .then(mainJob)
  .then(() => console.log(`The main job ran on Node ${process.version}.`));
