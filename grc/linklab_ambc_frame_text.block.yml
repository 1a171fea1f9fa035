id: linklab_ambc_frame_text

label: Backscatter Frame to Text

category: '[linklab]/Backscatter'

inputs:
- id: in
  domain: message
  optional: false

outputs:
- id: text
  domain: message
  optional: true

templates:
  imports: from gnuradio import linklab
  make: linklab.ambc_frame_text()

documentation: |
  Turns a frame's PDU, or a status, into one line of text for a Text View. A payload shows as hex, and as text with control characters escaped.

file_format: 1
