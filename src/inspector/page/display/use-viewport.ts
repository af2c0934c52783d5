import { useLayoutEffect, useRef, useState, type CSSProperties, type RefObject } from 'react';
import { clamp } from './clamp.js';

const OVERSCAN = 4;

interface Viewport {
  /** For the element that scrolls. */
  ref: RefObject<HTMLDivElement | null>;
  /** For its one child, which holds the rows. */
  style: CSSProperties;
  /** The rows to draw. */
  indexes: number[];
}

interface List {
  count: number;
  rowHeight: number;
  /** The row to scroll to, whenever `cause` changes. By default that is when the row does. */
  target?: number;
  cause?: unknown;
  /** Whether a list that is scrolled to its end stays there as it grows. */
  follows: boolean;
}

/** Draws only the rows in sight of a long list. */
export function useViewport({ count, rowHeight, target, cause = target, follows }: List): Viewport {
  const ref = useRef<HTMLDivElement>(null);
  const isAtEnd = useRef(true);
  const [top, setTop] = useState(0);
  const [height, setHeight] = useState(0);

  const measure = (): void => {
    const { scrollTop, clientHeight, scrollHeight } = ref.current!;
    isAtEnd.current = scrollTop + clientHeight > scrollHeight - rowHeight / 2;
    setTop(Math.floor(scrollTop / rowHeight));
    setHeight(Math.ceil(clientHeight / rowHeight) + 1);
  };

  useLayoutEffect(() => {
    const element = ref.current!;
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener('scroll', measure);
    return () => {
      observer.disconnect();
      element.removeEventListener('scroll', measure);
    };
  }, []);

  useLayoutEffect(() => {
    if (follows && isAtEnd.current) ref.current!.scrollTop = ref.current!.scrollHeight;
    measure();
  }, [count]);

  useLayoutEffect(() => {
    if (target === undefined || target < 0) return;
    bringIntoView(ref.current!, target * rowHeight, rowHeight);
    measure();
  }, [cause]);

  const from = Math.max(0, Math.min(top, count - height) - OVERSCAN);
  const length = Math.min(count - from, height + 2 * OVERSCAN);
  return {
    ref,
    style: { height: count * rowHeight, paddingTop: from * rowHeight, '--row': `${rowHeight}px` } as CSSProperties,
    indexes: Array.from({ length }, (_, index) => from + index),
  };
}

/** A near row just slides in. A far one lands in the middle, with its neighbours around it. */
function bringIntoView(element: HTMLElement, offset: number, rowHeight: number): void {
  const { scrollTop, clientHeight } = element;
  const nearest = clamp(scrollTop, offset + 2 * rowHeight - clientHeight, offset - rowHeight);
  element.scrollTop = Math.abs(nearest - scrollTop) > clientHeight ? offset - clientHeight / 2 : nearest;
}
