// Numbers straight from bytes, for the rows of a file and the lines of a wire. Both stop at a line that is not entirely
// ordinary, and decide nothing about it. The text ends in CR or LF, so no loop needs to look out for its end.
export { endOfLines, scanLines } from './lines';
export { scanRows } from './rows';
