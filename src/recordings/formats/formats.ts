import type { RecordingFormat } from '../format.js';
import { textFormat } from './text/text.js';

/** The first that recognises a file reads it. Text has no signature, so it comes last. */
export const RECORDING_FORMATS: RecordingFormat[] = [textFormat];
