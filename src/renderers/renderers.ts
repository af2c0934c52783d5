import type { Renderers } from '../../middleware/tasks/tasks.js';

export const renderers: Renderers = {};
