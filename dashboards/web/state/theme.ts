import { Cell, preference } from './cell.js';

const chosen = preference('theme');
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

export const theme = new Cell<'light' | 'dark'>('light');

function apply(): void {
  const dark = chosen.value ? chosen.value === 'dark' : systemIsDark.matches;
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  theme.set(dark ? 'dark' : 'light');
}

/** Choosing the system's own theme goes back to following the system. */
export function switchTheme(): void {
  const toDark = theme.value === 'light';
  chosen.set(toDark === systemIsDark.matches ? '' : toDark ? 'dark' : 'light');
}

chosen.follow(apply);
systemIsDark.addEventListener('change', apply);
apply();
