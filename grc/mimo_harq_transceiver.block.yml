id: mimo_harq_transceiver
label: Transceiver
category: '[MIMO HARQ]'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
- id: radio
  label: Radio Config
  dtype: raw
  default: radio
- id: role
  label: Role
  dtype: enum
  default: leader
  options:
  - leader
  - follower
  option_labels:
  - Leader
  - Follower
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: part
- id: channel
  label: Virtual Channel
  dtype: raw
  default: None
  hide: part
inputs:
- domain: message
  id: pdus
  optional: true
outputs:
- domain: message
  id: received
  optional: true
- domain: message
  id: detections
  optional: true
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
- ${ isinstance(radio, mimo_harq.RadioConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.transceiver(config=${config}, radio=${radio}, role='${role}', key_file=${key_file},
    channel=${channel}, exit_if_refused=True)
documentation: |-
  One end of a two-way link, with its radio. Reports and data cross the air in both directions, so
  it needs no wire to the other end.

  Input: PDUs for the other node.

  Output: the other node's PDUs, and detections for a Dashboard.

  Link Config: the link from the leader to the follower. Both nodes need the same settings.

  Radio Config: the nodes take turns on one frequency, unless it has an RX Freq.

  Role: one node leads, and the other takes its timing and frequency from it.

  Key File: empty, or a file from mimo-harq keygen, the same at both ends. It authenticates and
  encrypts all that crosses.
file_format: 1
