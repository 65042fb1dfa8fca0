import type { TargetConfig } from '../../config/notify.js';
import type { Sender } from './sender.js';

/** Only the kind in use is loaded. Throws a UserError if a certificate cannot be read. */
export async function senderFor(name: string, target: TargetConfig): Promise<Sender> {
  if (target.type === 'email') return new (await import('./email.js')).Mailer(name, target);
  return (await import('./webhook.js')).webhookSender(target);
}
