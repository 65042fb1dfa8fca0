# M_E alone, from a CSV file of time, torque and speed at a steady rate.
import sys

import numpy

_, torque, speed = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
speed = numpy.abs(speed)
print(float((numpy.dot(speed, numpy.abs(torque) ** (10 / 3)) / speed.sum()) ** 0.3))
