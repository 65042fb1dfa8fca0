/** The library. Whatever is exported here is a promise, so there is little of it. */
export { type Cycle, countCycles, equivalentLoad, type LoadStep } from './library/calculators.js';
export { DriveAnalysis, type DriveAnalysisSettings } from './library/drive-analysis.js';
export { checkPart, type DutyDescription, listModels, type PartDescription, selectPart } from './library/sizing.js';
export type { Check, PartSummary } from './messages/part.js';
export type { Assessment, CatalogueEntry, Selection } from './messages/sizing.js';
export type { LoadSpectrumTable, RainflowMatrix } from './messages/spectra.js';
export type { DriveSummary } from './messages/summary.js';
export { UserError } from './signal/user-error.js';
