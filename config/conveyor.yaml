# yaml-language-server: $schema=./shaftwatch.schema.json
#
# An ordinary drive: a 45 kW motor, a jaw coupling, a gearbox of 20:1 and the drum of a belt conveyor.
# A torque flange sits at the motor. docs/drive-train.md explains every key.
# Check it with: shaftwatch validate config/conveyor.yaml
# The ratings are illustrations. Take yours from the data sheets.

gateway: quarry

sources:
  flange: # sends lines such as 245.1,1478
    type: tcp
    host: 127.0.0.1
    port: 4001
    format: lines
    fields: [torque, speed]
    rate: 1000 Hz # at least five samples in a period of the lowest torsional mode

drives:
  conveyor:
    label: Belt conveyor to the screen
    torque: { from: flange.torque, unit: Nm }
    speed: { from: flange.speed, unit: rpm }
    passes: false # a conveyor has no roll bites

    parts: # in order from the motor to the load, which is how the dashboard draws them
      motor-bearing:
        model: rolling-bearing 6313 # any name may follow rolling-bearing
        elements: ball
        ratings: { dynamicLoad: 97.5 kN, staticLoad: 60 kN, maxSpeed: 6700 rpm } # C, C0 and the limiting speed
        radialLoad: 1.8 kN # a coupling passes no force on, so it bears the rotor's weight and the magnetic pull

      coupling:
        model: mayr ROBA-ES 55 98ShA # shaftwatch catalogue lists the names
        temperature: 30 °C
        angle: 0.1 deg
        axialOffset: 0.2 mm
        radialOffset: 0.03 mm
        driver: electric # it excites at order 1. The resonances come from train, below

      pinion-bearing:
        model: rolling-bearing 6309
        elements: ball
        ratings: { dynamicLoad: 55.3 kN, staticLoad: 31.5 kN, fatigueLoad: 1.34 kN, maxSpeed: 9500 rpm }
        # The pinion has a pitch diameter d of 80 mm and a helix angle of 12°, and sits midway between two bearings.
        radialLoad: { constant: 0.1 kN, perKNm: 13.3 kN } # half of 2 / (d · cos 20°)
        axialLoad: { perKNm: 5.3 kN } # 2 · tan 12° / d
        loadFactors: { f0: 13 } # from the data sheet
        viscosityRatio: 1.5 # these two and fatigueLoad bring in a_ISO. Leave both out if you do not know them
        contamination: 0.4

      output-wheel:
        model: gear output wheel
        ratio: 20 # it sees 20 times the measured torque, at a twentieth of the speed
        material: case-hardened
        ratings: # at the output shaft, from the gearbox's maker
          rootTorque: 10 kNm
          flankTorque: 7 kNm
          peakTorque: 20 kNm
          nominalTorque: 5.8 kNm # the application factor K_A refers to it

      drum-shaft:
        model: shaft drum shaft
        ratio: 20
        diameter: 110 mm
        notch: keyway
        tensileStrength: 700 MPa # at this diameter, and not of a thin specimen
        yieldStrength: 490 MPa
        safety: 1.5 # the default is 1.2. The belt also bends this shaft, which is not rated

      drum-bearing:
        model: rolling-bearing 22222
        elements: roller
        ratio: 20
        ratings: { dynamicLoad: 572 kN, staticLoad: 640 kN, maxSpeed: 4000 rpm }
        radialLoad: { constant: 25 kN, perKNm: 2 kN } # half the belt's tension, and half its pull on a drum of 500 mm
        bearingLifeConsumed: 10 % # it was in service before the gateway came

    train: # inertias and springs, each at its own speed
      - { inertia: 0.45 kgm2, label: motor }
      - { part: coupling } # its stiffness is in the catalogue
      - { inertia: 0.04 kgm2, label: gearbox }
      - { stiffness: 1900 kNm/rad, ratio: 20, label: drum shaft }
      - { inertia: 28 kgm2, ratio: 20, label: drum } # the belt is so soft that its load does not swing with it
