# Written by tools/generate_settings.py.
id: variable_mimo_harq_link_config
label: Link Config
category: '[MIMO HARQ]'
flags: [show_id, python]
parameters:
- id: antennas
  label: Antennas
  dtype: string
  default: 2x2
  options: [1x1, 1x2, 2x2, 2x4, 4x4]
  option_labels: [1x1, 1x2, 2x2, 2x4, 4x4]
  hide: none
- id: rate
  label: Rate (S/s)
  dtype: raw
  default: '7680000.0'
  options: ['1920000.0', '3840000.0', '7680000.0', '15360000.0', '23040000.0', '30720000.0']
  option_labels: ['1920000.0', '3840000.0', '7680000.0', '15360000.0', '23040000.0', '30720000.0']
  hide: none
- id: scheme
  label: Scheme
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '''mmarq''', '''msarq''', '''msarq-ic''', '''antenna-scheduling''', '''antenna-chase''',
    '''antenna-ir''', '''a2ir''', '''n-channel-saw''', '''eigenmode''', '''stbc-arq''', '''stbc-harq1''',
    '''stbc-harq2''']
  option_labels: [auto, mmarq, msarq, msarq-ic, antenna-scheduling, antenna-chase, antenna-ir, a2ir, n-channel-saw,
    eigenmode, stbc-arq, stbc-harq1, stbc-harq2]
  hide: none
- id: detector
  label: Detector
  dtype: raw
  default: '''mmse-sic'''
  options: ['''zf''', '''mmse''', '''zf-sic''', '''mmse-sic''', '''mmse-pic''', '''sphere''', '''near-ml''']
  option_labels: [zf, mmse, zf-sic, mmse-sic, mmse-pic, sphere, near-ml]
  hide: none
- id: layers
  label: Layers
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '1', '2', '3', '4']
  option_labels: [auto, '1', '2', '3', '4']
  hide: part
- {id: link_id, label: Link Id, dtype: int, default: '0', hide: part}
- {id: options, label: Options, dtype: raw, default: '{}', category: Scheme, hide: '${ ''all'' if scheme
    in [''auto'', ''mmarq'', ''msarq'', ''msarq-ic'', ''antenna-scheduling'', ''antenna-chase'', ''antenna-ir'',
    ''a2ir'', ''n-channel-saw'', ''eigenmode'', ''stbc-arq'', ''stbc-harq1'', ''stbc-harq2''] and not
    options else ''part'' }'}
- id: code
  label: Code
  dtype: raw
  default: '''turbo'''
  options: ['''turbo''', '''ldpc''']
  option_labels: [turbo, ldpc]
  hide: part
- {id: frame_version, label: Frame Version, dtype: int, default: '2', hide: part}
- {id: max_retransmissions, label: Max Retransmissions, dtype: int, default: '8', hide: part}
- {id: feedback_delay, label: Feedback Delay (frames), dtype: int, default: '4', hide: part}
- {id: acknowledged, label: Acknowledged, dtype: bool, default: 'True', hide: part}
- id: processes
  label: Processes
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  hide: part
- id: lead
  label: Lead (ms)
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  hide: part
- {id: queue_time, label: Queue Time (ms), dtype: real, default: '20.0', hide: part}
- {id: blind_transmissions, label: Blind Transmissions, dtype: int, default: '1', hide: part}
- {id: users, label: Users, dtype: int, default: '1', hide: part}
- id: user_scheduling
  label: User Scheduling
  dtype: raw
  default: '''round-robin'''
  options: ['''round-robin''', '''max-ci''', '''proportional-fair''']
  option_labels: [round-robin, max-ci, proportional-fair]
  hide: part
- id: rx_selection
  label: RX Selection
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Receiver
  hide: part
- {id: rejection, label: Rejection, dtype: bool, default: 'True', category: Receiver, hide: part}
- id: estimator
  label: Estimator
  dtype: raw
  default: '''wiener'''
  options: ['''wiener''']
  option_labels: [wiener]
  category: Receiver
  hide: part
- {id: iterations, label: Iterations, dtype: int, default: '8', category: Receiver, hide: part}
- id: passes
  label: Passes
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Receiver
  hide: part
- {id: llr_clip, label: LLR Clip, dtype: real, default: '12.0', category: Receiver, hide: part}
- {id: node_budget, label: Node Budget, dtype: int, default: '1000', category: Receiver, hide: part}
- {id: list_size, label: List Size, dtype: int, default: '500', category: Receiver, hide: part}
- {id: cancel_errors, label: Cancel Errors, dtype: bool, default: 'False', category: Receiver, hide: part}
- id: threads
  label: Threads
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Receiver
  hide: part
- {id: tx_selection, label: TX Selection, dtype: bool, default: 'True', category: Scheme, hide: '${ ''all''
    if scheme in [''a2ir'', ''n-channel-saw'', ''eigenmode'', ''stbc-arq'', ''stbc-harq1'', ''stbc-harq2'']
    else ''part'' }'}
- id: target_error
  label: Target Error
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Scheme
  hide: ${ 'all' if scheme in ['stbc-arq', 'stbc-harq1', 'stbc-harq2'] else 'part' }
- {id: sinr_offset, label: SINR Offset (dB), dtype: real, default: '0.0', category: Scheme, hide: '${
    ''all'' if scheme in [''stbc-arq'', ''stbc-harq1'', ''stbc-harq2''] else ''part'' }'}
- {id: outer_loop, label: Outer Loop, dtype: bool, default: 'True', category: Scheme, hide: '${ ''all''
    if scheme in [''a2ir'', ''n-channel-saw'', ''stbc-arq'', ''stbc-harq1'', ''stbc-harq2''] else ''part''
    }'}
- id: modulation
  label: Modulation
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '''bpsk''', '''qpsk''', '''16qam''', '''64qam''', '''256qam''', '''1024qam''']
  option_labels: [auto, bpsk, qpsk, 16qam, 64qam, 256qam, 1024qam]
  category: Scheme
  hide: ${ 'all' if scheme in ['a2ir', 'n-channel-saw', 'stbc-arq', 'stbc-harq1', 'stbc-harq2'] else 'part'
    }
- id: mcs_table
  label: MCS Table
  dtype: raw
  default: '''fine'''
  options: ['''fine''', '''zheng''']
  option_labels: [fine, zheng]
  category: Scheme
  hide: ${ 'all' if scheme in ['antenna-scheduling', 'antenna-chase', 'antenna-ir', 'a2ir', 'n-channel-saw',
    'stbc-arq', 'stbc-harq1', 'stbc-harq2'] else 'part' }
- id: code_rate
  label: Code Rate
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Scheme
  hide: ${ 'all' if scheme in ['antenna-scheduling', 'antenna-chase', 'antenna-ir', 'a2ir', 'n-channel-saw',
    'stbc-arq', 'stbc-harq1', 'stbc-harq2'] else 'part' }
- {id: diagonal, label: Diagonal, dtype: bool, default: 'False', category: Scheme, hide: '${ ''part''
    if scheme in [''mmarq'', ''msarq'', ''msarq-ic'', ''antenna-scheduling'', ''antenna-chase'', ''antenna-ir'']
    else ''all'' }'}
- {id: equal_repeats, label: Equal Repeats, dtype: bool, default: 'False', category: Scheme, hide: '${
    ''part'' if scheme in [''antenna-scheduling'', ''antenna-chase'', ''antenna-ir''] else ''all'' }'}
- {id: max_report_age, label: Max Report Age (frames), dtype: int, default: '40', category: Scheme, hide: '${
    ''part'' if scheme in [''auto'', ''eigenmode''] else ''all'' }'}
- id: coding
  label: Coding
  dtype: raw
  default: '''turbo'''
  options: ['''turbo''', '''uncoded''']
  option_labels: [turbo, uncoded]
  category: Scheme
  hide: ${ 'part' if scheme in ['eigenmode'] else 'all' }
- id: power_rule
  label: Power Rule
  dtype: raw
  default: '''water-filling'''
  options: ['''water-filling''', '''mmse''']
  option_labels: [water-filling, mmse]
  category: Scheme
  hide: ${ 'part' if scheme in ['eigenmode'] else 'all' }
- id: design
  label: Design
  dtype: raw
  default: '''beta'''
  options: ['''best-per''', '''beta''', '''swap''']
  option_labels: [best-per, beta, swap]
  category: Scheme
  hide: ${ 'part' if scheme in ['eigenmode'] else 'all' }
- {id: beta_file, label: Beta File, dtype: string, default: '', category: Scheme, hide: '${ ''part'' if
    scheme in [''eigenmode''] else ''all'' }'}
- {id: shortfall, label: Shortfall, dtype: real, default: '0.5', category: Scheme, hide: '${ ''part''
    if scheme in [''auto''] else ''all'' }'}
- {id: precoding, label: Precoding, dtype: bool, default: 'True', category: Scheme, hide: '${ ''part''
    if scheme in [''auto''] else ''all'' }'}
- id: without
  label: Without
  dtype: raw
  default: '''nothing'''
  options: ['''nothing''', '''variable-ir''', '''deferred-nack''', '''prediction''']
  option_labels: [nothing, variable-ir, deferred-nack, prediction]
  category: Scheme
  hide: ${ 'part' if scheme in ['auto'] else 'all' }
- id: combining
  label: Combining
  dtype: raw
  default: '''ir'''
  options: ['''ir''', '''chase''', '''none''']
  option_labels: [ir, chase, none]
  category: Scheme
  hide: ${ 'part' if scheme in ['mmarq', 'msarq', 'msarq-ic', 'a2ir', 'n-channel-saw'] else 'all' }
- id: cqi
  label: CQI
  dtype: raw
  default: '''per-antenna'''
  options: ['''per-antenna''', '''common''']
  option_labels: [per-antenna, common]
  category: Scheme
  hide: ${ 'part' if scheme in ['mmarq', 'msarq', 'msarq-ic'] else 'all' }
- id: order
  label: Order
  dtype: raw
  default: '''fixed'''
  options: ['''fixed''', '''best-first''']
  option_labels: [fixed, best-first]
  category: Scheme
  hide: ${ 'part' if scheme in ['mmarq', 'msarq', 'msarq-ic'] else 'all' }
- {id: joint_coding, label: Joint Coding, dtype: bool, default: 'False', category: Scheme, hide: '${ ''part''
    if scheme in [''mmarq'', ''msarq'', ''msarq-ic''] else ''all'' }'}
- {id: rescramble, label: Rescramble, dtype: bool, default: 'False', category: Scheme, hide: '${ ''part''
    if scheme in [''mmarq'', ''msarq'', ''msarq-ic''] else ''all'' }'}
- {id: group_size, label: Group Size, dtype: int, default: '1', category: Scheme, hide: '${ ''part'' if
    scheme in [''mmarq''] else ''all'' }'}
- id: starting_rate
  label: Starting Rate
  dtype: raw
  default: '''aggressive'''
  options: ['''aggressive''', '''supportable''']
  option_labels: [aggressive, supportable]
  category: Scheme
  hide: ${ 'part' if scheme in ['a2ir', 'n-channel-saw'] else 'all' }
- {id: slot_elements, label: Slot Elements, dtype: int, default: '1600', category: Scheme, hide: '${ ''part''
    if scheme in [''a2ir'', ''n-channel-saw''] else ''all'' }'}
- {id: slot_variation, label: Slot Variation, dtype: real, default: '0.0', category: Scheme, hide: '${
    ''part'' if scheme in [''a2ir'', ''n-channel-saw''] else ''all'' }'}
- {id: abort, label: Abort, dtype: bool, default: 'False', category: Scheme, hide: '${ ''part'' if scheme
    in [''a2ir'', ''n-channel-saw''] else ''all'' }'}
- {id: cells, label: Cells, dtype: int, default: '1', category: Scheme, hide: '${ ''part'' if scheme in
    [''a2ir'', ''n-channel-saw''] else ''all'' }'}
- {id: asynchronous, label: Asynchronous, dtype: bool, default: 'True', category: Scheme, hide: '${ ''part''
    if scheme in [''a2ir''] else ''all'' }'}
- {id: adaptive, label: Adaptive, dtype: bool, default: 'True', category: Scheme, hide: '${ ''part'' if
    scheme in [''a2ir''] else ''all'' }'}
- {id: early_ack, label: Early ACK, dtype: bool, default: 'True', category: Scheme, hide: '${ ''part''
    if scheme in [''a2ir''] else ''all'' }'}
- id: stbc
  label: STBC
  dtype: raw
  default: '''rs-16-3'''
  options: ['''rs-16-3''', '''rs-16-9''', '''bch2-16-7''', '''bch2-16-11''', '''bch4-16-6''', '''bch4-16-9''',
    '''orthogonal''', '''alamouti''']
  option_labels: [rs-16-3, rs-16-9, bch2-16-7, bch2-16-11, bch4-16-6, bch4-16-9, orthogonal, alamouti]
  category: Scheme
  hide: ${ 'part' if scheme in ['stbc-arq', 'stbc-harq1', 'stbc-harq2'] else 'all' }
- id: packets
  label: Packets
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Scheme
  hide: ${ 'part' if scheme in ['stbc-arq', 'stbc-harq1', 'stbc-harq2'] else 'all' }
- {id: cyclic_shift, label: Cyclic Shift, dtype: bool, default: 'False', category: Scheme, hide: '${ ''part''
    if scheme in [''stbc-arq'', ''stbc-harq1'', ''stbc-harq2''] else ''all'' }'}
- id: period
  label: Period (frames)
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Two-way
  hide: part
- id: split
  label: Split
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Two-way
  hide: part
- {id: turn_guard, label: Turn Guard (ms), dtype: real, default: '0.4', category: Two-way, hide: part}
- id: fft_size
  label: FFT Size
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '128', '256', '512', '1024', '1536', '2048']
  option_labels: [auto, '128', '256', '512', '1024', '1536', '2048']
  category: Waveform
  hide: part
- id: cyclic_prefix
  label: Cyclic Prefix (samples)
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Waveform
  hide: part
- {id: symbols, label: Symbols, dtype: int, default: '14', category: Waveform, hide: part}
- {id: pilot_spacing, label: Pilot Spacing (subcarriers), dtype: int, default: '6', category: Waveform,
  hide: part}
- {id: pilot_symbols, label: Pilot Symbols, dtype: int, default: '2', category: Waveform, hide: part}
- id: header_elements
  label: Header Elements
  dtype: raw
  default: '''auto'''
  options: ['''auto''']
  option_labels: [auto]
  category: Waveform
  hide: part
- {id: guard, label: Guard (samples), dtype: int, default: '0', category: Waveform, hide: part}
- {id: amplitude, label: Amplitude, dtype: real, default: '0.25', category: Waveform, hide: part}
- {id: shaping, label: Shaping, dtype: bool, default: 'True', category: Waveform, hide: part}
value: ${ mimo_harq._grc.link(locals()) }
templates:
  imports: from gnuradio import mimo_harq
  var_make: 'self.${id} = ${id} = mimo_harq.LinkConfig(**{''antennas'': ${antennas}, ''rate'': ${rate},
    ''scheme'': ${scheme}, ''detector'': ${detector}, ''layers'': ${layers}, ''link_id'': ${link_id},
    ''options'': ${options}, ''code'': ${code}, ''frame_version'': ${frame_version}, ''max_retransmissions'':
    ${max_retransmissions}, ''feedback_delay'': ${feedback_delay}, ''acknowledged'': ${acknowledged},
    ''processes'': ${processes}, ''lead'': ${lead}, ''queue_time'': ${queue_time}, ''blind_transmissions'':
    ${blind_transmissions}, ''users'': ${users}, ''user_scheduling'': ${user_scheduling}, ''rx_selection'':
    ${rx_selection}, ''rejection'': ${rejection}, ''estimator'': ${estimator}, ''iterations'': ${iterations},
    ''passes'': ${passes}, ''llr_clip'': ${llr_clip}, ''node_budget'': ${node_budget}, ''list_size'':
    ${list_size}, ''cancel_errors'': ${cancel_errors}, ''threads'': ${threads}, ''tx_selection'': ${tx_selection},
    ''target_error'': ${target_error}, ''sinr_offset'': ${sinr_offset}, ''outer_loop'': ${outer_loop},
    ''modulation'': ${modulation}, ''mcs_table'': ${mcs_table}, ''code_rate'': ${code_rate}, ''diagonal'':
    ${diagonal}, ''equal_repeats'': ${equal_repeats}, ''max_report_age'': ${max_report_age}, ''coding'':
    ${coding}, ''power_rule'': ${power_rule}, ''design'': ${design}, ''beta_file'': ${beta_file}, ''shortfall'':
    ${shortfall}, ''precoding'': ${precoding}, ''without'': ${without}, ''combining'': ${combining}, ''cqi'':
    ${cqi}, ''order'': ${order}, ''joint_coding'': ${joint_coding}, ''rescramble'': ${rescramble}, ''group_size'':
    ${group_size}, ''starting_rate'': ${starting_rate}, ''slot_elements'': ${slot_elements}, ''slot_variation'':
    ${slot_variation}, ''abort'': ${abort}, ''cells'': ${cells}, ''asynchronous'': ${asynchronous}, ''adaptive'':
    ${adaptive}, ''early_ack'': ${early_ack}, ''stbc'': ${stbc}, ''packets'': ${packets}, ''cyclic_shift'':
    ${cyclic_shift}, ''period'': ${period}, ''split'': ${split}, ''turn_guard'': ${turn_guard}, ''fft_size'':
    ${fft_size}, ''cyclic_prefix'': ${cyclic_prefix}, ''symbols'': ${symbols}, ''pilot_spacing'': ${pilot_spacing},
    ''pilot_symbols'': ${pilot_symbols}, ''header_elements'': ${header_elements}, ''guard'': ${guard},
    ''amplitude'': ${amplitude}, ''shaping'': ${shaping}})'
  callbacks: ['self.set_${id}(mimo_harq.LinkConfig(**{''antennas'': ${antennas}, ''rate'': ${rate}, ''scheme'':
      ${scheme}, ''detector'': ${detector}, ''layers'': ${layers}, ''link_id'': ${link_id}, ''options'':
      ${options}, ''code'': ${code}, ''frame_version'': ${frame_version}, ''max_retransmissions'': ${max_retransmissions},
      ''feedback_delay'': ${feedback_delay}, ''acknowledged'': ${acknowledged}, ''processes'': ${processes},
      ''lead'': ${lead}, ''queue_time'': ${queue_time}, ''blind_transmissions'': ${blind_transmissions},
      ''users'': ${users}, ''user_scheduling'': ${user_scheduling}, ''rx_selection'': ${rx_selection},
      ''rejection'': ${rejection}, ''estimator'': ${estimator}, ''iterations'': ${iterations}, ''passes'':
      ${passes}, ''llr_clip'': ${llr_clip}, ''node_budget'': ${node_budget}, ''list_size'': ${list_size},
      ''cancel_errors'': ${cancel_errors}, ''threads'': ${threads}, ''tx_selection'': ${tx_selection},
      ''target_error'': ${target_error}, ''sinr_offset'': ${sinr_offset}, ''outer_loop'': ${outer_loop},
      ''modulation'': ${modulation}, ''mcs_table'': ${mcs_table}, ''code_rate'': ${code_rate}, ''diagonal'':
      ${diagonal}, ''equal_repeats'': ${equal_repeats}, ''max_report_age'': ${max_report_age}, ''coding'':
      ${coding}, ''power_rule'': ${power_rule}, ''design'': ${design}, ''beta_file'': ${beta_file}, ''shortfall'':
      ${shortfall}, ''precoding'': ${precoding}, ''without'': ${without}, ''combining'': ${combining},
      ''cqi'': ${cqi}, ''order'': ${order}, ''joint_coding'': ${joint_coding}, ''rescramble'': ${rescramble},
      ''group_size'': ${group_size}, ''starting_rate'': ${starting_rate}, ''slot_elements'': ${slot_elements},
      ''slot_variation'': ${slot_variation}, ''abort'': ${abort}, ''cells'': ${cells}, ''asynchronous'':
      ${asynchronous}, ''adaptive'': ${adaptive}, ''early_ack'': ${early_ack}, ''stbc'': ${stbc}, ''packets'':
      ${packets}, ''cyclic_shift'': ${cyclic_shift}, ''period'': ${period}, ''split'': ${split}, ''turn_guard'':
      ${turn_guard}, ''fft_size'': ${fft_size}, ''cyclic_prefix'': ${cyclic_prefix}, ''symbols'': ${symbols},
      ''pilot_spacing'': ${pilot_spacing}, ''pilot_symbols'': ${pilot_symbols}, ''header_elements'': ${header_elements},
      ''guard'': ${guard}, ''amplitude'': ${amplitude}, ''shaping'': ${shaping}}))']
documentation: 'The settings that both ends share. Give its id to the other blocks.


  Antennas: Transmit x receive antennas.

  Rate (S/s): The sample rate.

  Scheme: The HARQ scheme: a name, or a Python file.

  Detector: One of zf, mmse, zf-sic, mmse-sic, mmse-pic, sphere, near-ml, or a Python file.

  Layers: Spatial layers; auto takes as many as fit.

  Link Id: Links within range of each other need different ones.

  Options: The scheme''s options by name, as a dictionary or a table.

  Code: The channel code, unless the scheme brings its own: turbo, ldpc, or a library.

  Frame Version: 2 shortens the header and thins the pilots once every receiver can follow; 1 never does.

  Max Retransmissions: Before HARQ drops a block.

  Feedback Delay (frames): Frame n is planned with the report on frame n minus this.

  Acknowledged: Send again what HARQ loses; without it, losses are only counted.

  Processes: Of each HARQ entity; auto follows the feedback delay.

  Lead (ms): On a radio, how long before its time a frame is planned; auto follows the host.

  Queue Time (ms): Under lasting overload, packets that have waited longer are dropped; 0 never does.

  Blind Transmissions: With no feedback, the redundancy versions that each block is sent in.

  Users: Receivers, each with its own data and feedback.

  User Scheduling: Who gets each frame: round-robin, max-ci or proportional-fair.

  RX Selection: Use this many of the strongest receive antennas; auto is all.

  Rejection: Reject interference; if not, noise is taken as white.

  Estimator: The channel estimator: wiener, or a Python file.

  Iterations: Of the decoder, at most.

  Passes: Of detection and decoding; auto is 3 for mmse-pic and 1 for the others.

  LLR Clip: Of the sphere detector''s LLRs.

  Node Budget: Of the sphere detector, for each vector.

  List Size: Candidates of the space-time decoder.

  Cancel Errors: SIC also cancels blocks that fail their CRC, as Zheng et al. do.

  Threads: Of a live receiver; auto is every core that the process may use.

  TX Selection: With more antennas than layers, send on the strongest.

  Target Error: The initial block error rate that a stream''s MCS aims at; auto is 0.1, or the shortfall.

  SINR Offset (dB): Added to reported SINRs; the outer loop starts from it.

  Outer Loop: Steer the MCS choice to the target error.

  Modulation: auto, or always one of bpsk, qpsk, 16qam, 64qam, 256qam, 1024qam.

  MCS Table: fine (43 MCSs to 1024-QAM) or zheng (7).

  Code Rate: A fixed code rate; auto adapts it.

  Diagonal: The diagonal space interleaver.

  Equal Repeats: Every transmission fills the frame, so IR has no more than Chase.

  Max Report Age (frames): After this, a channel report is stale.

  Coding: turbo, which stands for the link''s code, or uncoded.

  Power Rule: For new packets: water-filling or mmse.

  Design: For repeats: best-per, beta or swap (designs 1 to 3).

  Beta File: From calibrate-beta; without it, beta is a ratio of MCS thresholds.

  Shortfall: The share of first transmissions that are meant to fail; less cuts delay.

  Precoding: Precode while channel reports are fresh enough to gain.

  Without: An ablation: leave out variable-ir, deferred-nack or prediction.

  Combining: ir (incremental redundancy), chase or none.

  CQI: per-antenna, or common: one MCS for all, which the worst layer can carry.

  Order: Of decoding: fixed or best-first.

  Joint Coding: One code word across the antennas of an entity.

  Rescramble: Scramble each repeat anew. A receiver of release 1 cannot follow.

  Group Size: Antennas to a HARQ entity.

  Starting Rate: aggressive (the paper''s table 4) or supportable.

  Slot Elements: Elements in a slot, as in the paper; 0 is the whole frame.

  Slot Variation: The share of power and of elements that other traffic may take.

  Abort: Give a block up if a repeat at its MCS has fewer elements in its slot.

  Cells: The transmit antennas are this many sites, of which the best sends.

  Asynchronous: A repeat may start in any slot.

  Adaptive: A repeat may have another MCS.

  Early ACK: An ACK cuts a sub-block short.

  STBC: One of rs-16-3, rs-16-9, bch2-16-7, bch2-16-11, bch4-16-6, bch4-16-9, orthogonal, alamouti.

  Packets: 1080-bit packets under each ACK; auto fills the frame.

  Cyclic Shift: Turn each repeat by a symbol, for slow fading.

  Period (frames): Of both ends'' turns on a two-way link; auto is 12, or 20 with data one way only.

  Split: The leader''s share of the turns; auto is half, or all that one-way reports leave.

  Turn Guard (ms): The least silence between turns. Both together are rounded up to whole frames.

  FFT Size: 128, 256, 512, 1024, 1536 or 2048; auto gives about 15 kHz subcarriers.

  Cyclic Prefix (samples): 1/32 to 1/4 of the FFT; auto takes LTE''s normal prefix.

  Symbols: OFDM symbols in a frame.

  Pilot Spacing (subcarriers): Between a layer''s pilots.

  Pilot Symbols: Symbols in a frame that carry those pilots: under half.

  Header Elements: Of the header: a multiple of 6, from 144; auto suits the bandwidth.

  Guard (samples): The least silence between frames; up to twice the FFT.

  Amplitude: The level of a subcarrier; 1 would clip.

  Shaping: Filter the transmitted spectrum, to stay within the channel.'
file_format: 1
