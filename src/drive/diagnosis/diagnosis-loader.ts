import { Refusal } from '../../signal/user-error.js';
import type { DriveDiagnosis } from './drive-diagnosis.js';

type Arguments = ConstructorParameters<typeof DriveDiagnosis>;

/** Loads the code and the records of a drive's diagnosis while the drive runs, and tries again if the store is away. */
export class DiagnosisLoader {
  loaded: DriveDiagnosis | undefined;
  /** Why it has not started. */
  trouble: string | undefined;
  private loading: Promise<void> | undefined;
  private hasStopped = false;

  constructor(
    private readonly drive: Arguments[0],
    private readonly uses: Arguments[2],
  ) {}

  /** Once a second. */
  tick(): void {
    if (this.hasStopped) return;
    if (this.loaded) this.loaded.tick();
    else void this.load();
  }

  async get(): Promise<DriveDiagnosis> {
    await this.load();
    if (this.loaded) return this.loaded;
    throw new Refusal(
      'unavailable',
      `The diagnosis of ${this.drive.id} has not started: ${this.trouble ?? 'a reload came between'}`,
    );
  }

  stop(): void {
    if (!this.hasStopped) this.loaded?.stop();
    this.hasStopped = true;
  }

  private load(): Promise<void> {
    this.loading ??= this.start().catch((error: Error) => {
      [this.trouble, this.loading] = [error.message, undefined];
    });
    return this.loading;
  }

  private async start(): Promise<void> {
    const { store } = this.uses;
    const { DriveDiagnosis } = await import('./drive-diagnosis.js');
    // After a reload, the last record of the drive before may still be on its way to the disk.
    await store.stored();
    const records = await store.read('diagnoses', this.drive.id);
    if (this.hasStopped) return;
    this.loaded = new DriveDiagnosis(this.drive, new Map(records.map(({ part, json }) => [part, json])), this.uses);
    this.trouble = undefined;
  }
}
