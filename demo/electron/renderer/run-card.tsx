import { cancelRun, type Run } from 'cmdux/core';
import { memo, type ReactNode } from 'react';
import { useRemoteDispatch } from './dispatch.js';
import { TerminalPane } from './terminal-pane.js';

export const RunCard = memo(function RunCard({ run, isLive }: { run: Run; isLive: boolean }): ReactNode {
  const dispatch = useRemoteDispatch();
  const { id, command, status, durationMs, output, error, terminal } = run;

  return (
    <article>
      <div className="row">
        <code>{command}</code>
        {durationMs ? <small>{(durationMs / 1000).toFixed(2)} s</small> : null}
        {isLive && (status === 'queued' || status === 'running') && (
          <button onClick={() => void dispatch(cancelRun(id))}>Cancel</button>
        )}
        <span className={`status ${status}`}>{status}</span>
      </div>
      {terminal && isLive && <TerminalPane {...run} />}
      {!terminal && output && (
        <div className="output">
          <pre>{output}</pre>
        </div>
      )}
      {status === 'failed' && <p className="failed">{error?.message}</p>}
    </article>
  );
});
