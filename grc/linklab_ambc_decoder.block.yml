id: linklab_ambc_decoder

label: Backscatter Decoder

category: '[linklab]/Backscatter'

parameters:
- id: receiver
  label: Receiver
  dtype: enum
  default: '"best"'
  options:
  - '"best"'
  - '"paper"'
  option_labels:
  - best
  - paper
- id: coded
  label: Frame
  dtype: enum
  default: 'True'
  options:
  - 'True'
  - 'False'
  option_labels:
  - coded (the paper)
  - uncoded (the authors' code)
  hide: part

inputs:
- label: channel
  domain: stream
  dtype: byte
  vlen: 128

outputs:
- label: sync
  domain: stream
  dtype: float
  optional: true
- id: frames
  domain: message
  optional: true
- id: status
  domain: message
  optional: true

templates:
  imports: from gnuradio import linklab
  make: linklab.ambc_decoder(receiver=${receiver}, coded=${coded})

documentation: |
  The second half of the Ambient Backscatter Receiver.

  In: channel records from an LTE Tracker and CRS Extractor, or from an LTE Estimate Source.
  sync: the sign of a frame; decoding is tried above 1.
  frames: a PDU of 10 bytes for each good frame, with time, snr_db, clock_ppm and coherent.
  status: failed frames, and the front end's locks, losses and gaps.

  Receiver: best, or the paper's chain.
  Frame: the uncoded one has no CRC, so its payloads may hold errors.

file_format: 1
