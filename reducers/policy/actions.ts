import type { Run } from '../runs/run.js';
import { createMarkedAction } from '../state/creators.js';
import { isApproved, type Policies, type Policy } from './policy.js';
import { selectPolicy } from './selectors.js';

export type SetPolicyAction = ReturnType<typeof setPolicy>;

/**
 * Replaces the policy for every later request. An invalid one throws `BAD_INPUT`, and changes nothing.
 *
 * @example
 * store.dispatch(setPolicy({ allow: ['git status'], otherwise: 'ask' }));
 */
export const setPolicy = createMarkedAction('SET_POLICY', (payload: Policies) => ({ payload }));

/**
 * The `setPolicy` after which exactly this run's command line, on the same runner, is no longer asked about. It does not
 * release the run.
 *
 * @example
 * store.dispatch(alwaysAllow(store.getState(), run));
 */
export function alwaysAllow(root: object, run: Pick<Run, 'command'> & Partial<Pick<Run, 'options'>>): SetPolicyAction {
  const current = selectPolicy(root) ?? {};
  const { command, options: { on } = {} } = run;
  const approve = (policy: Policy): Policy => {
    if (isApproved(policy, command, on)) return policy;
    const { approved = [], approvedOn = [] } = policy;
    return on === undefined
      ? { ...policy, approved: [...approved, command] }
      : { ...policy, approvedOn: [...approvedOn, { on, command }] };
  };
  return setPolicy('length' in current ? current.map(approve) : approve(current));
}
