id: mimo_harq_harq_receiver
label: HARQ Receiver
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
- id: payload
  label: Payload
  dtype: enum
  default: pdu
  options:
  - pdu
  - stream
  option_labels:
  - PDUs
  - Byte stream
- id: user
  label: User
  dtype: int
  default: '0'
  hide: part
- id: metadata
  label: Metadata
  dtype: bool
  default: 'False'
  hide: ${ 'part' if payload == 'pdu' else 'all' }
inputs:
- domain: message
  id: detections
outputs:
- domain: stream
  label: bytes
  dtype: byte
  hide: ${ payload != 'stream' }
  optional: ${ payload != 'stream' }
- domain: message
  id: pdus
  hide: ${ payload != 'pdu' }
  optional: true
- domain: message
  id: feedback
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
- ${ 0 <= user < config.users }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.harq_receiver(config=${config}, payload='${payload}', user=${user}, metadata=${metadata})
documentation: |-
  Puts the payload back in order and reports on each frame.

  Input: detections from the Detector.

  Output: the PDUs or the byte stream, as Payload says: once, in order and unchanged. feedback
  goes to Feedback Sink.

  Link Config: the id of a Link Config block. Both ends need the same settings.

  User: which of the link's users this receiver is, from 0.

  Metadata: set it at both ends to carry up to 1024 bytes of each PDU's metadata: numbers,
  booleans, text, and tuples of those. Without it only a PDU's bytes cross. What is dropped is
  named once in the log.
file_format: 1
