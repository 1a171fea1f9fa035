id: linklab_ambc_tag

label: Backscatter Tag

category: '[linklab]/Backscatter'

parameters:
- id: sample_rate
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
- id: payloads
  label: First payloads
  dtype: raw
  default: '["Hello, LTE"]'
- id: repeat
  label: Repeat the last
  dtype: bool
  default: 'True'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
- id: clock_ppm
  label: Clock error (ppm)
  dtype: real
  default: '30'
  hide: part
- id: jitter_s
  label: Jitter (s)
  dtype: real
  default: '0'
  hide: part
- id: gap_s
  label: Gap (s)
  dtype: real
  default: '0.5'
  hide: part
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
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

inputs:
- id: payloads
  domain: message
  optional: true

outputs:
- label: switch
  domain: stream
  dtype: float

asserts:
- ${ 2500 <= sample_rate <= 1e10 }
- ${ abs(clock_ppm) <= 1e5 }
- ${ 0 <= jitter_s <= 0.04 }
- ${ 0 <= gap_s <= 1e6 }
- ${ seed >= 0 }
- ${ all(len(p.encode() if isinstance(p, str) else p) <= 10 for p in ([payloads] if isinstance(payloads, (str, bytes)) else payloads)) }

templates:
  imports: from gnuradio import linklab
  make: linklab.ambc_tag(sample_rate=${sample_rate}, payloads=${payloads}, repeat=${repeat}, clock_ppm=${clock_ppm}, jitter_s=${jitter_s}, gap_s=${gap_s}, coded=${coded}, seed=${seed})

documentation: |
  A tag's switch: 250 Hz square waves for a 0 and 625 Hz for a 1, 40 ms each.

  payloads: PDUs of up to 10 bytes, or text; each is filled up with zeros and sent as one frame.
  Out: 1 while reflecting and 0 while absorbing.

  First payloads: a list of text or bytes, sent before any PDU.
  Repeat the last: send it again until another comes.
  Clock error: how fast the tag runs.
  Jitter: the longest random pause after a symbol, as from a tag timed by software.
  Gap: the pause before each frame.

file_format: 1
