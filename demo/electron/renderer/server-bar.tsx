import { restartTask, selectRun, selectTask, selectTaskLists, type Task } from 'cmdux/core';
import type { ReactNode } from 'react';
import { useSelector } from 'react-redux';
import { useRemoteDispatch } from './dispatch.js';

function selectServer(state: object): Task | undefined {
  const id = selectTaskLists(state)[0]?.children[0];
  return id === undefined ? undefined : selectTask(state, id);
}

export function ServerBar(): ReactNode {
  const dispatch = useRemoteDispatch();
  const server = useSelector(selectServer);
  const log = useSelector((state: object) => server?.runId && selectRun(state, server.runId)?.stdout);
  if (!server) return null;

  return (
    <section className="server row" aria-label="Server">
      <p>
        <strong>{server.title}</strong> <small>{server.error?.message ?? log}</small>
      </p>
      {server.restarts && <small>restarted {server.restarts}×</small>}
      <button onClick={() => void dispatch(restartTask(server.id))}>Restart</button>
      <span className={`status ${server.status}`}>{server.status}</span>
    </section>
  );
}
