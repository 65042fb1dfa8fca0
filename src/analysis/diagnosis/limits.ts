/** Apart from the calculators, which reading a configuration must not load. */
export const [FEWEST_TEETH, MOST_TEETH] = [6, 1000];
