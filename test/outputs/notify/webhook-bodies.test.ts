import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WEBHOOK_BODIES } from '../../../src/outputs/notify/webhook-bodies.js';
import { noticeOf } from '../../../src/outputs/notify/wording.js';
import { TIME } from '../rig.js';

function notice({ label = 'F1', message = 'Over', count = 1, priority = 'high', dashboardUrl } = {}) {
  const alarms = Array(count).fill({ time: TIME, drive: 'f1', alarm: 'a.peak', priority, message });
  return noticeOf('alarm', alarms, { gateway: 'mill', dashboardUrl, labelOf: () => label });
}

test('Slack is given no mention and no markup', () => {
  expect(WEBHOOK_BODIES.slack(notice({ label: '<!channel>\r\n*R&D*' }))).toEqual({
    text: `[high] mill: &lt;!channel&gt;  *R&amp;D* a.peak\n&lt;!channel&gt;  *R&amp;D* a.peak: Over (high, ${TIME})`,
    mrkdwn: false,
  });
});

test('Teams is given text only in runs, which read no Markdown', () => {
  const said = notice({ label: '[a](b)', dashboardUrl: 'https://gw' });
  const { type, attachments } = WEBHOOK_BODIES.teams(said);
  const [{ contentType, content }] = attachments;
  expect([type, contentType]).toEqual(['message', 'application/vnd.microsoft.card.adaptive']);
  expect(content).toMatchObject({ type: 'AdaptiveCard', version: '1.2', actions: [{ url: 'https://gw/#/alarms' }] });
  expect(content.body).toMatchObject(
    [said.title, ...said.text.split('\n')].map((text) => ({
      type: 'RichTextBlock',
      inlines: [{ type: 'TextRun', text }],
    })),
  );
});

test('ntfy has priorities from 2 to 5, and a tap opens only a page that a phone can reach', () => {
  const body = (fields) => WEBHOOK_BODIES.ntfy(notice(fields), 'alerts');
  expect(['low', 'medium', 'high', 'critical'].map((priority) => body({ priority }).priority)).toEqual([2, 3, 4, 5]);
  expect(body({ dashboardUrl: 'http://gw:8080/' }).click).toBe('http://gw:8080/#/alarms');
  expect(Object.keys(body({ dashboardUrl: 'http://[::1]:8080' }))).toEqual(['topic', 'title', 'message', 'priority']);
});

test('whatever users write, a title is one line, and a body fits its service without a cut character', () => {
  const unit = fc.constantFrom('a', 'ü', '€', '🔧', '"', '\\', '\n', '\u0085');
  const [label, message] = [fc.string({ unit, minLength: 1, maxLength: 120 }), fc.string({ unit, maxLength: 8 })];
  fc.assert(
    fc.property(label, message, fc.integer({ min: 1, max: 30 }), (label, message, count) => {
      const said = notice({ label, message: message.repeat(200), count });
      expect(said.title).not.toMatch(/\p{Cc}/u);
      expect(said.text.split('\n')).toHaveLength(Math.min(count, 21));
      expect(Buffer.byteLength(JSON.stringify(WEBHOOK_BODIES.teams(said)))).toBeLessThan(28_000);
      const cut = WEBHOOK_BODIES.ntfy(said, 'alerts').message;
      expect(Buffer.byteLength(cut)).toBeLessThanOrEqual(4000);
      expect([said.text.startsWith(cut), cut.isWellFormed(), cut.length > 0]).toEqual([true, true, true]);
    }),
    { numRuns: 40 },
  );
});
