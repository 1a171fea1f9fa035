id: linklab_relay_frame_text

label: 'Relay Link: Frame to Text'

category: '[linklab]/Parity Relay'

inputs:
- id: in
  domain: message
  optional: false

outputs:
- id: text
  domain: message
  optional: true
- id: score
  domain: message
  optional: true

templates:
  imports: from gnuradio import linklab
  make: linklab.relay_frame_text()

documentation: |
  Turns the destination's frames and status, or the relay's status, into text for a Text View.

  text: a line for each. A payload shows as text if it is plain text, and else as hex.
  score: how many frames so far came from the source alone, were saved by the relay, or were lost.

file_format: 1
