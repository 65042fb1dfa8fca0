import type { LoadSpectrumTable } from '../../src/messages/spectra.js';

export type TorqueClass = LoadSpectrumTable['torqueClasses'][number];

/** The outermost classes may have any width, so it is taken from the middle. */
function widthOf(classes: TorqueClass[]): number {
  const middle = classes[classes.length >> 1];
  return middle ? middle.toNm - middle.fromNm : 0;
}

/**
 * Two load spectra in classes of one width, since a class twice as wide holds twice the share. Widths differ by powers
 * of two, so narrow classes merge exactly.
 */
export function inLikeClasses(spectra: TorqueClass[][]): TorqueClass[][] {
  const width = Math.max(...spectra.map(widthOf));
  return spectra.map((classes) => {
    const own = widthOf(classes);
    if (own === width || own === 0) return classes;
    const merged: TorqueClass[] = [];
    for (const { fromNm, toNm, timeS, revolutions } of classes) {
      const [from, to] = [Math.floor(fromNm / width) * width, Math.ceil(toNm / width) * width];
      const last = merged.at(-1);
      if (!last || last.toNm <= from) merged.push({ fromNm: from, toNm: to, timeS, revolutions });
      else {
        last.toNm = Math.max(last.toNm, to);
        last.timeS += timeS;
        last.revolutions += revolutions;
      }
    }
    return merged;
  });
}
