id: mimo_harq_sample_source
label: Sample Source
category: '[MIMO HARQ]/Parts'
flags:
- python
parameters:
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
- id: address
  label: Address
  dtype: string
  default: tcp://127.0.0.1:5602
- id: bind
  label: Socket
  dtype: bool
  default: 'False'
  options:
  - 'True'
  - 'False'
  option_labels:
  - Bind
  - Connect
  hide: part
outputs:
- domain: stream
  label: out
  dtype: complex
  multiplicity: ${ antennas }
asserts:
- ${ 1 <= antennas <= 8 }
- ${ '://' in address }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.sample_source(antennas=${antennas}, address=${address}, bind=${bind})
documentation: |-
  Takes samples from a ZMQ PULL socket, and finishes when the sender does.

  Output: one complex stream for each antenna.

  Address: that of a Sample Sink, or of a ZMQ PUSH Sink whose vector length is the number of
  antennas.
file_format: 1
