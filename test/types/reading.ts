// Programs read these types as well as write them, so a field must not grow wider. A new form goes in a parameter's type.
import { expectTypeOf } from 'vitest';
import {
  createEngine,
  loadConfig,
  mapAndRun,
  runTasks,
  type ConfigFile,
  type LiveRunOptions,
  type TaskData,
  type TaskDefinition,
  type TaskList,
} from '../../src/index.js';

expectTypeOf((await loadConfig()).tasks).toEqualTypeOf<Record<string, TaskList>>();
expectTypeOf<LiveRunOptions['shell']>().toEqualTypeOf<string | boolean | undefined>();
expectTypeOf<LiveRunOptions['nodePath']>().toEqualTypeOf<string | undefined>();
expectTypeOf<LiveRunOptions['env']>().toEqualTypeOf<Record<string, string | null | undefined> | undefined>();
expectTypeOf<TaskDefinition['options']>().toEqualTypeOf<LiveRunOptions | undefined>();

export const titlesOf = (task: TaskDefinition): (string | undefined)[] | undefined =>
  task.tasks?.map((member) => member.title);
export const retried = (task: TaskDefinition): TaskDefinition => ({
  ...task,
  tasks: task.tasks?.map((member) => ({ ...retried(member), retry: member.retry ?? 1 })),
});
export const membersOf = (list: TaskList): readonly TaskDefinition[] => ('tasks' in list ? list.tasks : list);
export const requestsOf = (task: TaskData): unknown[] | undefined =>
  task.tasks?.map(({ run = 'true', options }) => mapAndRun(run, options));

const wrap = <Lines extends boolean = false>(options: { lines?: Lines }) => mapAndRun<Lines>('ls', options);
expectTypeOf((await createEngine().dispatch(wrap({ lines: true }))).stdout).toEqualTypeOf<string[]>();

// The short forms can be written all the same.
const scripts: TaskList = ['tsc -b', { tasks: ['vite build'] }];
const options = { env: { PORT: 3000 }, shell: new URL('file:///bin/sh'), stdout: 1 };
const engine = createEngine({ tasks: { scripts, build: 'tsc -b', serve: [{ run: 'vite', options }] } });
void engine.run('vite', options);
void engine.runTasks([{ options, task: (_, task) => task.add(['vitest', { run: 'vite', options }]) }]);
runTasks(['tsc -b', { tasks: ['vite build'] }]);
export default { tasks: { build: 'tsc -b' }, envFile: '.env' } satisfies ConfigFile;

// @ts-expect-error A number is no task.
export const numbers: TaskList = [1];
// @ts-expect-error A field that is misspelt is still refused.
export const misspelt: TaskList = [{ run: 'vite', redy: 3000 }];
