const JAM_S = 0.3;

/** An overload: for a moment, something holds the driven side back. */
export class Jam {
  private elapsedS = JAM_S;
  private peakNm = 0;

  start(peakNm: number): void {
    if (this.elapsedS < JAM_S) return;
    this.elapsedS = 0;
    this.peakNm = peakNm;
  }

  /** The load torque for the next step: the ordinary load, drawn towards the peak in a sin² pulse. */
  loadNm(ordinaryNm: number, stepS: number): number {
    if (this.elapsedS >= JAM_S) return ordinaryNm;
    this.elapsedS += stepS;
    return ordinaryNm + (this.peakNm - ordinaryNm) * Math.sin((Math.PI * this.elapsedS) / JAM_S) ** 2;
  }
}
