id: mimo_harq_transmitter
label: Transmitter
category: '[MIMO HARQ]'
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
- id: feedback_address
  label: Feedback Address
  dtype: string
  default: tcp://127.0.0.1:5603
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
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: part
- id: metadata
  label: Metadata
  dtype: bool
  default: 'False'
  hide: ${ 'part' if payload == 'pdu' else 'all' }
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
outputs:
- domain: stream
  label: out
  dtype: complex
  multiplicity: ${ config.tx_antennas }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
- ${ '://' in feedback_address or feedback_address.lower() == 'none' }
templates:
  imports: from gnuradio import mimo_harq
  make: 'mimo_harq.transmitter(config=${config}, payload=''${payload}'', feedback_address=${feedback_address},
    key_file=${key_file}, clock=''${clock}'', radio=(lambda: getattr(self, ${radio})) if ${radio} else
    None, metadata=${metadata})'
  callbacks:
  - set_config(${config})
documentation: |-
  The whole transmitter: Feedback Source, HARQ Transmitter, Encoder and Modulator. It finishes
  when its source has ended and the receiver has confirmed everything.

  Input: PDUs of 1 to 65536 bytes, or a byte stream, as Payload says. A stream is held back when
  the link is busy. PDUs cannot be: up to 4 MiB of them wait, and further ones are dropped and
  counted. With several users there is a stream for each, or the PDU's metadata names its "user".

  Output: one complex stream for each transmit antenna.

  Link Config: the id of a Link Config block. Both ends need the same settings.

  Feedback Address: the ZMQ address to bind for the receiver's reports. With none, it sends blind
  and ends with its input, as into a File Sink.

  Clock: Lock-step plans each frame when a report has come, so the path may hold only a few
  frames. Free-running gives a continuous stream at the pace of whatever takes it, for SoapySDR
  sinks and for paths with deep buffers. Timed bursts needs a Radio Sink ID.

  Radio Sink ID: empty without a radio. With the id of a Radio Sink, frames go out in real time, in
  one burst that stays open. With the id of a UHD: USRP Sink whose TSB Tag Name is packet_len, each
  frame is a burst of its own.

  Key File: empty, or a file from mimo-harq keygen, the same at both ends. It authenticates and
  encrypts the feedback, which any address beyond 127.0.0.1 should have.

  Metadata: set it at both ends to carry up to 1024 bytes of each PDU's metadata: numbers,
  booleans, text, and tuples of those. Without it only a PDU's bytes cross. What is dropped is
  named once in the log.
file_format: 1
