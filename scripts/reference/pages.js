import { configurationPage } from './configuration.js';
import { routesPage } from './routes.js';
import { topicsPage } from './topics.js';

/** Each page of the manual that is made from code, and the function that gives its text. */
export const REFERENCE_PAGES = [
  ['docs/reference/configuration.md', configurationPage],
  ['docs/reference/routes.md', routesPage],
  ['docs/reference/topics.md', topicsPage],
];
