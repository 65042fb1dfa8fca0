import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';

/** For a schema file of the project, a function that lists what is wrong with a value. */
export function schemaCheck(path) {
  const ajv = addFormats(new Ajv({ allErrors: true, allowUnionTypes: true, strictTuples: false }));
  const fits = ajv.compile(JSON.parse(readFileSync(path, 'utf8')));
  return (value) =>
    fits(value) ? [] : fits.errors.map((error) => `${error.instancePath} ${JSON.stringify(error.params)}`);
}
