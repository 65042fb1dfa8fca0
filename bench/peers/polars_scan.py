# M_E alone, from a CSV file of time, torque and speed at a steady rate, by the streaming engine on every core.
import sys

import polars

torque, speed = polars.nth(1).abs(), polars.nth(2).abs()
duty = (speed * torque ** (10 / 3)).sum() / speed.sum()
print(polars.scan_csv(sys.argv[1]).select(duty**0.3).collect(engine="streaming").item())
