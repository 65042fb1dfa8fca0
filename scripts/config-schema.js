// The JSON Schema of a configuration file as people write it, for editors. Rules between keys are left to `validate`.
import { z } from 'zod';
import { configSchema } from '../dist/config/schema.js';

const FROM_ENVIRONMENT = { type: 'string', pattern: String.raw`\$\{[A-Za-z_]\w*\}` };

/** The gateway fills in a variable before it checks the text, and an editor cannot. */
function allowVariable({ zodSchema, jsonSchema }) {
  const readsText = jsonSchema.type === 'integer' && zodSchema.def.type === 'pipe';
  if (!readsText && !(jsonSchema.type === 'string' && (jsonSchema.pattern || jsonSchema.enum))) return;
  const { description, default: usual, ...rule } = jsonSchema;
  for (const key of Object.keys(rule)) delete jsonSchema[key];
  jsonSchema.anyOf = [rule, FROM_ENVIRONMENT];
}

export const configJsonSchema = () => ({
  title: 'shaftwatch configuration',
  ...z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7', override: allowVariable }),
});
