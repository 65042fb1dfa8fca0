~Version
VERS. 2.0 : LAS
~Well
STRT.s 0.0 :
NULL. -999.25 :
~Curve
TIME.s : Time
TQA.kN.m : Torque
RPM.rpm : Rotary speed
~A   TIME    TQA    RPM
    0.00   1.25050   1500.0
    0.10  -0.31025   1498.5
    0.20   2.48075   1502.0
    0.30   0.01550   1499.5
    0.40  12.04025   1487.0
    0.50  -1.87550   1510.5
    0.60   0.64075   1501.0
    0.70   0.99025   1500.5
