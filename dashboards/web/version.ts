/** The build puts that of package.json in its place. */
declare const VERSION: string;

export const version = VERSION;
