import { discardBuffer, releaseBuffer, selectHeldRuns } from 'cmdux/core';
import type { ReactNode } from 'react';
import { useSelector } from 'react-redux';
import { useRemoteDispatch } from './dispatch.js';

export function Approvals(): ReactNode {
  const dispatch = useRemoteDispatch();
  // Any other held run is waiting for the login shell's environment, and goes on by itself.
  const asking = useSelector(selectHeldRuns).filter(({ options }) => options.hold);

  return asking.map(({ id, command, cwd, policy }) => (
    <section key={id} className="approval row" aria-label="Approval">
      <p>
        Run <code>{command}</code>? {policy?.reason}.<small>in {cwd}</small>
      </p>
      <button onClick={() => void dispatch(discardBuffer(id))}>Deny</button>
      <button className="primary" onClick={() => void dispatch(releaseBuffer(id))}>
        Approve
      </button>
    </section>
  ));
}
