"""A scheme of one's own: every antenna has its own HARQ, and repeats go out in QPSK."""

from gnuradio.mimo_harq import (
    Allocation,
    Grant,
    HarqProcesses,
    LinkAdaptation,
    LinkConfig,
    Report,
    Scheme,
)


class Cautious(Scheme):
    def __init__(self, config: LinkConfig, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        self.layers = config.layer_count
        self.symbols = config.data_elements(self.layers)
        self.entities = [harq.new_entity() for _ in range(self.layers)]
        self.adaptation = LinkAdaptation(config)
        self.sinr_db = [0.0] * self.layers

    def plan(self) -> Grant:
        grant = Grant(self.layers)
        for layer, entity in enumerate(self.entities):
            if block := entity.retransmission():
                grant.allocations.append(Allocation(block, 2, (layer,), block.fresh_start))
                continue
            choice = self.adaptation.choose(self.sinr_db[layer] - 1.0, self.symbols)
            if block := entity.new_block(choice.payload_bytes):
                grant.allocations.append(Allocation(block, choice.bits_per_symbol, (layer,)))
        return grant

    def observe(self, grant: Grant, report: Report) -> None:
        self.sinr_db = list(report.post_sinr_db)
