/** Alarms, rules and figures in the words that people read. It has no imports, so that the dashboard can share it. */

/** A symbol such as n_max keeps its case. */
export function capitalised(text: string): string {
  return text.replace(/^[a-z](?!_)/, (first) => first.toUpperCase());
}

/** `peak-torque` becomes `peak torque`. For our own names only: a user's name stays as it was written. */
export function inWords(name: string): string {
  return name.replaceAll('-', ' ').replace(/\btaf\b/, 'TAF');
}

/** `spindle.peak-torque` becomes `spindle peak torque`, and `signal.lost` becomes `Signal lost`. */
export function alarmTitle(alarm: string): string {
  const [subject, rule = ''] = alarm.split('.');
  if (subject === 'threshold') return `Threshold ${rule}`;
  if (subject === 'vibration') return `Vibration band ${rule}`;
  if (subject === 'load-sharing') return `Load sharing of ${rule}`;
  if (subject === 'passes') return capitalised(inWords(rule));
  return `${subject === 'signal' || subject === 'store' ? capitalised(subject) : subject} ${inWords(rule)}`;
}

/** The reason of a run's verdict begins with the name of an alarm or a finding, for scripts to match. */
export function reasonInWords(reason: string): string {
  return reason.replace(/^[^\s:]+(?=: )/, (name) =>
    name.includes('.') ? alarmTitle(name) : capitalised(inWords(name)),
  );
}

const FIGURES = new Map([
  ['peakNm', 'peak torque'],
  ['maxNm', 'most positive torque'],
  ['minNm', 'most negative torque'],
  ['meanNm', 'mean torque'],
  ['rmsNm', 'RMS torque'],
  ['speedRpm', 'speed'],
  ['powerKw', 'power'],
  ['load.equivalentTorqueNm', 'equivalent torque'],
  ['load.revolutions', 'count of revolutions'],
  ['load.runningS', 'running time'],
]);

/** What a threshold watches. A channel, or a rarer figure, keeps the name that the user has written. */
export function figureTitle(watched: string): string {
  return FIGURES.get(watched) ?? watched;
}
