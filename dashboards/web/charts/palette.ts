const NAMES = [
  'text',
  'muted',
  'grid',
  'panel',
  'hatch',
  'trace',
  'trace-fill',
  'trace-area',
  'second',
  'second-area',
  'other',
  'other-area',
  'bar',
  'edge',
  'limit',
  'heat-low',
  'heat-middle',
  'heat-high',
] as const;

export type Palette = Record<(typeof NAMES)[number], string>;

export const FONT_FAMILY = 'Inter, system-ui, sans-serif';

/** A canvas cannot use CSS variables, so the theme's colours are read out for it. */
export function readPalette(): Palette {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(NAMES.map((name) => [name, style.getPropertyValue(`--${name}`).trim()])) as Palette;
}
