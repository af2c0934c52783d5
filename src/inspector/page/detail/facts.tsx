import type { ReactElement, ReactNode } from 'react';
import type { Run, Task } from '../../../core.js';
import { spelledOut } from '../../../renderers/text.js';
import { formatClock, formatSpan } from '../display/format.js';
import { usePage, usePageDispatch } from '../store.js';

type Fact = [name: string, value: ReactElement | string | number | false | undefined];

export function Facts({ run, task }: { run?: Run; task?: Task }): ReactNode {
  const facts = [...(run ? factsOfRun(run) : []), ...(task ? factsOfTask(task) : [])].filter(([, value]) => value);
  return (
    <details open hidden={facts.length === 0}>
      <summary>Details</summary>
      <dl>
        {facts.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </details>
  );
}

function factsOfRun({
  id,
  cwd,
  requestedAt,
  startedAt,
  attempts,
  pids,
  rerunOf,
  masked,
  options,
  policy,
}: Run): Fact[] {
  const { cwd: _, on, ...others } = options;
  const wait = startedAt === undefined ? '' : `, started ${formatSpan(startedAt - requestedAt)} later`;
  return [
    ['Policy', policy && spelledOut(`${policy.decision}. ${policy.reason}`)],
    ['Runs on', on && spelledOut(on)],
    ['Directory', spelledOut(cwd)],
    ['Requested', formatClock(requestedAt) + wait],
    ['Run', pids ? `${id}, pid ${String(pids)}` : id],
    ['Attempts', attempts > 1 && attempts],
    ['Repeats', rerunOf && <RunLink id={rerunOf} />],
    ['Options', Object.keys(others).length > 0 && spelledOut(JSON.stringify(others))],
    ['Secrets', masked && 'masked'],
  ];
}

function factsOfTask({ id, kind, children, retries, restarts, rollback, allowFailure }: Task): Fact[] {
  return [
    ['Task', `${id}, a ${kind}${allowFailure ? ' that may fail' : ''}`],
    ['Subtasks', children.length],
    ['Retries', retries],
    ['Restarts', restarts],
    ['Rollback', rollback],
  ];
}

function RunLink({ id }: { id: string }): ReactNode {
  const dispatch = usePageDispatch();
  if (!usePage((state) => state.trace.tracks.has(id))) return id;
  return (
    <button className="link" onClick={() => dispatch({ type: 'selected', id })}>
      {id}
    </button>
  );
}
