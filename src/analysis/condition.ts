export type Priority = 'low' | 'medium' | 'high' | 'critical';

/** What a rule finds at one moment. The alarm states, delays and deadbands are built on top of it. */
export interface Condition {
  /** `PART.RULE`, `PART.RULE-warning`, or `signal.lost` and its like. */
  alarm: string;
  /** The condition holds now, or held at any time since the rule last reported. */
  active: boolean;
  priority: Priority;
  /** For a rule on peaks: the worst since it last reported. */
  value: number | null;
  limit: number | null;
  unit: string | null;
  /** What happened and what to inspect. Only called when there is something to tell. */
  message: () => string;
  /** The alarm stays raised, after the condition has gone, until someone acknowledges it. */
  latching?: boolean;
  /** One sample is enough, so no delay may hide it. */
  instant?: boolean;
  /** An overload can raise it, together with others. They are then acknowledged as one. */
  ofLoad?: boolean;
  /** The value is bad when it is below the limit. */
  below?: boolean;
}
