# Written by tools/generate_settings.py.
id: variable_mimo_harq_radio_config
label: Radio Config
category: '[MIMO HARQ]'
flags: [show_id, python]
parameters:
- {id: device, label: Device, dtype: string, default: '', hide: none}
- {id: freq, label: Freq (Hz), dtype: real, default: '0.0', hide: none}
- {id: gain, label: Gain (dB), dtype: real, default: '0.0', hide: none}
- {id: rx_device, label: RX Device, dtype: string, default: '', hide: part}
- {id: rx_freq, label: RX Freq (Hz), dtype: real, default: '0.0', hide: part}
- id: rx_gain
  label: RX Gain (dB)
  dtype: raw
  default: '-100.0'
  options: ['''auto''']
  option_labels: [auto]
  hide: part
- {id: tx_stages, label: TX Stages, dtype: string, default: '', hide: part}
- {id: rx_stages, label: RX Stages, dtype: string, default: '', hide: part}
- {id: tx_port, label: TX Port, dtype: string, default: '', hide: part}
- {id: rx_port, label: RX Port, dtype: string, default: '', hide: part}
- {id: subdev, label: Subdev, dtype: string, default: '', hide: part}
- {id: clock_source, label: Clock Source, dtype: string, default: '', hide: part}
- {id: time_source, label: Time Source, dtype: string, default: '', hide: part}
- {id: lo_offset, label: LO Offset (Hz), dtype: real, default: '0.0', hide: part}
value: ${ mimo_harq._grc.radio(locals()) }
templates:
  imports: from gnuradio import mimo_harq
  var_make: 'self.${id} = ${id} = mimo_harq.RadioConfig(**{''device'': ${device}, ''freq'': ${freq}, ''gain'':
    ${gain}, ''rx_device'': ${rx_device}, ''rx_freq'': ${rx_freq}, ''rx_gain'': ${rx_gain}, ''tx_stages'':
    ${tx_stages}, ''rx_stages'': ${rx_stages}, ''tx_port'': ${tx_port}, ''rx_port'': ${rx_port}, ''subdev'':
    ${subdev}, ''clock_source'': ${clock_source}, ''time_source'': ${time_source}, ''lo_offset'': ${lo_offset}})'
  callbacks: ['self.set_${id}(mimo_harq.RadioConfig(**{''device'': ${device}, ''freq'': ${freq}, ''gain'':
      ${gain}, ''rx_device'': ${rx_device}, ''rx_freq'': ${rx_freq}, ''rx_gain'': ${rx_gain}, ''tx_stages'':
      ${tx_stages}, ''rx_stages'': ${rx_stages}, ''tx_port'': ${tx_port}, ''rx_port'': ${rx_port}, ''subdev'':
      ${subdev}, ''clock_source'': ${clock_source}, ''time_source'': ${time_source}, ''lo_offset'': ${lo_offset}}))']
documentation: 'The settings of a radio. Give its id to Radio Sink and Radio Source.


  Device: For UHD, such as type=b200, or SoapySDR, such as driver=lime; if none, ZMQ.

  Freq (Hz): The carrier. Nothing is sent until it is named.

  Gain (dB): Of the transmitter, and by default of the receiver.

  RX Device: In a loopback, the receiving device if it is another.

  RX Freq (Hz): The receiver''s carrier if it is another; a node then needs no turns.

  RX Gain (dB): Of the receiver; auto follows the level, and -100 takes gain.

  TX Stages: Gains by the device''s own names, such as AMP=0,VGA=30.

  RX Stages: The same for the receiver. Both are set after the gain.

  TX Port: The transmit antenna port, such as TX/RX.

  RX Port: The receive antenna port, such as RX2.

  Subdev: The subdevice specification, such as ''A:A A:B''.

  Clock Source: internal, external or gpsdo.

  Time Source: The same; the time is then set on a PPS edge.

  LO Offset (Hz): Of the oscillator from the carrier.'
file_format: 1
