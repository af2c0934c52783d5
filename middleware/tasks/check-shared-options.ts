import { badInput } from '../../common/errors.js';
import { unrecordedIn } from '../live/check-request.js';
import { splitOptions } from '../live/split-options.js';
import type { TaskDefinition } from './definition.js';

/**
 * Checks the options of a list, its groups and its functions. A stream is refused, since it can be read or ended only
 * once. `membersPath` differs for a list that was written as an array.
 */
export function checkSharedOptions(task: TaskDefinition, path: string, membersPath = `${path}.tasks`): void {
  if (task.options) {
    const [stream] = unrecordedIn(splitOptions(task.options, `${path}.options`).live);
    if (stream)
      throw badInput(`${path}.options.${stream} must be plain data. Pass streams and transforms to each task.`);
  }
  task.tasks?.forEach((member, index) => {
    if (typeof member !== 'string' && !member.run) checkSharedOptions(member, `${membersPath}[${index}]`);
  });
}
