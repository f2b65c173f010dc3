id: mimo_harq_harq_transmitter
label: HARQ Transmitter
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
- id: clock
  label: Clock
  dtype: enum
  default: auto
  options:
  - auto
  - lock-step
  - free-running
  - timed
  option_labels:
  - As the radio needs
  - Lock-step
  - Free-running
  - Timed bursts
- id: radio
  label: Radio Sink ID
  dtype: string
  default: ''
  hide: part
- id: metadata
  label: Metadata
  dtype: bool
  default: 'False'
  hide: ${ 'part' if payload == 'pdu' else 'all' }
- id: blind
  label: No Feedback
  dtype: bool
  default: 'False'
  hide: part
inputs:
- domain: stream
  label: bytes
  dtype: byte
  hide: ${ payload != 'stream' }
  optional: ${ payload != 'stream' }
  multiplicity: ${ config.users }
- domain: message
  id: pdus
  hide: ${ payload != 'pdu' }
  optional: true
- domain: message
  id: feedback
  optional: ${ blind }
outputs:
- domain: message
  id: grants
- domain: message
  id: done
  optional: true
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: 'mimo_harq.harq_transmitter(config=${config}, payload=''${payload}'', clock=''${clock}'', radio=(lambda:
    getattr(self, ${radio})) if ${radio} else None, metadata=${metadata}, blind=${blind})'
  callbacks:
  - set_config(${config})
documentation: |-
  Runs the HARQ scheme: it plans each frame from the reports and the queued data.

  Input: PDUs of 1 to 65536 bytes, or a byte stream, as Payload says. A stream is held back when
  the link is busy. PDUs cannot be: up to 4 MiB of them wait, and further ones are dropped and
  counted. With several users there is a stream for each, or the PDU's metadata names its "user".
  feedback takes the output of Feedback Source.

  Output: grants, for the Encoder. done carries no messages; connect it to Feedback Source to let
  the flowgraph finish with its payload.

  Link Config: the id of a Link Config block. Both ends need the same settings. The scheme and its
  settings may change while the link runs.

  Clock: Lock-step plans each frame when a report has come, so the path may hold only a few
  frames. Free-running gives a continuous stream at the pace of whatever takes it, for SoapySDR
  sinks and for paths with deep buffers. Timed bursts needs a Radio Sink ID.

  Radio Sink ID: empty without a radio. With the id of a Radio Sink, frames go out in real time, in
  one burst that stays open. With the id of a UHD: USRP Sink whose TSB Tag Name is packet_len, each
  frame is a burst of its own.

  Metadata: set it at both ends to carry up to 1024 bytes of each PDU's metadata: numbers,
  booleans, text, and tuples of those. Without it only a PDU's bytes cross. What is dropped is
  named once in the log.

  No Feedback: it sends blind, at one MCS, and ends with its input.
file_format: 1
