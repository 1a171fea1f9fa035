id: linklab_polmux_slicer

label: Polmux Bit Slicer

category: '[linklab]/Polarization Multiplexing'

inputs:
- label: left
  domain: stream
  dtype: float
- label: right
  domain: stream
  dtype: float

outputs:
- id: frames
  domain: message
  optional: true

templates:
  imports: from gnuradio import linklab
  make: linklab.polmux_slicer()

documentation: |
  Takes one sample of each data symbol, where it is clearest.

  In: the streams of a Polmux Channel Estimator and Equalizer, each through a Delay-Product FSK Demodulator.
  frames: PDUs as from the Polmux Receiver, but without clock_ppm.

file_format: 1
