import type { CSSProperties, ReactNode } from 'react';
import { selectTask } from '../../../core.js';
import { formatSpan, label } from '../display/format.js';
import { Icon, StatusIcon } from '../display/icon.js';
import { usePage, usePageDispatch } from '../store.js';
import { durationAt } from '../trace/track.js';
import { statusAt, tracksOf, type Row } from '../trace/tree.js';
import { Bar } from './bar.js';
import type { Scale } from './scale.js';

interface Props {
  row: Row;
  step: number;
  now: number;
  scale: Scale;
  isSelected: boolean;
}

export function TimelineRow({ row, step, now, scale, isSelected }: Props): ReactNode {
  const { id, task, run, depth, isGroup } = row;
  const dispatch = usePageDispatch();
  const isCollapsed = usePage((state) => state.collapsed.has(id));
  const title = usePage((state) => task && (selectTask(state, id) ?? task.record).title);
  const status = statusAt(row, step);
  const duration = durationAt((run ?? task)!, step, now);

  return (
    <div
      id={`row-${id}`}
      className="row"
      role="treeitem"
      aria-level={depth + 1}
      aria-selected={isSelected}
      aria-expanded={isGroup ? !isCollapsed : undefined}
      data-future={!status || undefined}
      onClick={() => dispatch({ type: 'selected', id })}
    >
      <span className="name" style={{ '--depth': depth } as CSSProperties}>
        <span className="fold" onClick={() => isGroup && dispatch({ type: 'folded', id })}>
          {isGroup && <Icon name={isCollapsed ? 'next' : 'down'} />}
        </span>
        <StatusIcon status={status} />
        <span className="clip">
          {title !== undefined && <span className="title">{label(title)}</span>}
          {run && title !== run.record.command && <code>{label(run.record.command)}</code>}
        </span>
      </span>
      <span className="duration">{duration !== undefined && formatSpan(duration)}</span>
      <span className="lane" data-group={isGroup || undefined}>
        {tracksOf(row).map((track) => (
          <span key={track.id} data-kind={run && track !== run ? 'owner' : undefined}>
            <Bar track={track} step={step} scale={scale} current={status} />
          </span>
        ))}
      </span>
    </div>
  );
}
