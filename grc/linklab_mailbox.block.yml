id: linklab_mailbox

label: Mailbox

category: '[linklab]/Modem'

inputs:
- id: in
  domain: message
  optional: false

templates:
  imports: from gnuradio import linklab
  make: linklab.mailbox()

documentation: |
  Keeps the messages that reach it, for a Python Snippet or a program to fetch with take(). It loses none as a flowgraph ends, even when several blocks write to it. GNU Radio keeps 8192 at most.

file_format: 1
