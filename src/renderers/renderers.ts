import type { Renderer } from '../../middleware/tasks/renderer.js';
import { renderLive } from './live/live.js';
import { canRedraw } from './terminal.js';
import { renderVerbose } from './verbose/verbose.js';

export const renderers = renderersOn('stdout');

/** The stream is looked up for each list, since Node opens it at first use. */
export function renderersOn(name: 'stdout' | 'stderr'): Record<'default' | 'verbose', Renderer> {
  return {
    default: (list) => (canRedraw(process[name]) ? renderLive : renderVerbose)(list, process[name]),
    verbose: (list) => renderVerbose(list, process[name]),
  };
}
