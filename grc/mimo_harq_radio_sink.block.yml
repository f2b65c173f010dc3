id: mimo_harq_radio_sink
label: Radio Sink
category: '[MIMO HARQ]'
flags:
- show_id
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
- id: channel
  label: Virtual Channel
  dtype: raw
  default: None
  hide: part
inputs:
- domain: stream
  label: in
  dtype: complex
  multiplicity: ${ config.tx_antennas }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
- ${ isinstance(radio, mimo_harq.RadioConfig) }
- ${ channel is None or isinstance(channel, mimo_harq.ChannelConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.radio_sink(${config}, ${radio}, ${channel}, exit_if_refused=True)
documentation: |-
  The transmitting side of a radio, set up as the command line does it: the master clock, deep
  buffers, clocks and time in order, and the lock sensors. What the device refuses ends the
  program with one line, before anything streams. Enter this block's id as the Transmitter's
  Radio Sink ID.

  Input: one complex stream for each transmit antenna.

  Link Config, Radio Config: the ids of those blocks.

  Virtual Channel: None, or the id of a Channel Config for a virtual radio to play. Give the Radio
  Source of the same device the same one.
file_format: 1
