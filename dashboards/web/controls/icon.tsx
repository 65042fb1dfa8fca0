import type { VNode } from 'preact';

/** Strokes on a grid of 16. */
const PATHS = {
  overview: 'M2.5 2.5h4.5v4.5h-4.5zM9 2.5h4.5v4.5h-4.5zM2.5 9h4.5v4.5h-4.5zM9 9h4.5v4.5h-4.5z',
  bell: 'M3 11.5c.8-.8 1.2-2 1.2-4.5a3.8 4.3 0 0 1 7.6 0c0 2.5.4 3.7 1.2 4.5zM6.7 13.8h2.6',
  plug: 'M6 1.8v3M10 1.8v3M4 4.8h8v2.7a4 4 0 0 1-8 0zM8 11.5v2.7',
  report: 'M3.5 1.8h6l3 3v9.4h-9zM6 8h4M6 11h4',
  wave: 'M1.5 11h2.3L6 3l2.5 9 2-5.5 1.3 2h2.7',
  check: 'M3 8.5l3.2 3.2L13 4.5',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M4.5 3l8.5 5-8.5 5z',
  left: 'M10 3.5L5.5 8l4.5 4.5',
  right: 'M6 3.5L10.5 8 6 12.5',
  down: 'M8 3v10M4.5 9.5L8 13l3.5-3.5',
  zoomIn: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.3 10.3L14 14M5 7h4M7 5v4',
  zoomOut: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.3 10.3L14 14M5 7h4',
  download: 'M8 2v8M4.8 7L8 10.2 11.2 7M2.5 13.5h11',
  sun: 'M8 5.2a2.8 2.8 0 1 0 0 5.6 2.8 2.8 0 0 0 0-5.6zM8 1.3v1.2M8 13.5v1.2M1.3 8h1.2M13.5 8h1.2M3.3 3.3l.8.8M11.9 11.9l.8.8M3.3 12.7l.8-.8M11.9 4.1l.8-.8',
  moon: 'M13.5 9.5A5.8 5.8 0 1 1 6.5 2.5a5 5 0 0 0 7 7z',
  user: 'M8 2.3a2.7 2.7 0 1 0 0 5.4 2.7 2.7 0 0 0 0-5.4zM2.8 13.7a5.2 3.8 0 0 1 10.4 0',
  bolt: 'M9 1.5L3.5 9H8l-1 5.5L12.5 7H8z',
  unlinked: 'M8 1.8a6.2 6.2 0 1 0 0 12.4A6.2 6.2 0 0 0 8 1.8zM3.7 3.7l8.6 8.6',
  calendar: 'M2.5 3.5h11v10h-11zM2.5 6.8h11M5.5 2v2.5M10.5 2v2.5',
  horn: 'M2 6h2.5L8 3v10l-3.5-3H2zM10.5 5.8a3 3 0 0 1 0 4.4M12.3 3.8a5.8 5.8 0 0 1 0 8.4',
  hornOff: 'M2 6h2.5L8 3v10l-3.5-3H2zM10.5 6l4 4M14.5 6l-4 4',
  record: 'M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11zM8 7a1 1 0 1 0 0 2 1 1 0 0 0 0-2z',
};
export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
