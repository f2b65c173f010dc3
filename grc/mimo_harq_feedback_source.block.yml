id: mimo_harq_feedback_source
label: Feedback Source
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: address
  label: Address
  dtype: string
  default: tcp://127.0.0.1:5603
- id: bind
  label: Socket
  dtype: bool
  default: 'True'
  options:
  - 'True'
  - 'False'
  option_labels:
  - Bind
  - Connect
  hide: part
- id: faults
  label: Faults
  dtype: raw
  default: None
  hide: part
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: part
inputs:
- domain: message
  id: done
  optional: true
outputs:
- domain: message
  id: feedback
asserts:
- ${ '://' in address }
- ${ faults is None or isinstance(faults, mimo_harq.ChannelConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.feedback_source(address=${address}, bind=${bind}, faults=${faults}, key_file=${key_file})
documentation: |-
  Takes reports from a ZMQ PULL socket.

  Input: done, from the HARQ Transmitter, which makes this block finish when that one does.

  Output: feedback, for the HARQ Transmitter.

  Address: where receivers connect. 127.0.0.1 keeps it on this host.

  Faults: None, or the id of a Channel Config whose Feedback Loss, Feedback BER and SINR Noise are
  to be simulated here.

  Key File: empty, or a file from mimo-harq keygen, the same at both ends. It authenticates and
  encrypts the feedback, which any address beyond 127.0.0.1 should have.
file_format: 1
