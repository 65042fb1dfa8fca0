import { expect, test } from 'vitest';
import { topicMatches } from '../../../src/outputs/mqtt/topics.js';

// The cases that section 4.7 of MQTT 3.1.1 spells out, in our words.
test.each([
  ['mill/top/#', 'mill/top', true],
  ['mill/top/#', 'mill/top/alarms/x', true],
  ['mill/top/#', 'mill', false],
  ['mill/+', 'mill/top', true],
  ['mill/+', 'mill/top/life', false],
  ['mill/+', 'mill', false],
  ['mill/+', 'mill/', true],
  ['+/+', '/mill', true],
  ['+', '/mill', false],
  ['Mill', 'mill', false],
  ['#', '$SYS/x', false],
  ['+/x', '$SYS/x', false],
  ['$SYS/#', '$SYS/x', true],
])('%s and %s: %s', (filter, topic, matches) => {
  expect(topicMatches(filter, topic)).toBe(matches);
});
