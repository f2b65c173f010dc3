# The distribution's interpreter is the one that sees GNU Radio.
PYTHON ?= /usr/bin/python3
DEMO_PACKAGES := g++ cmake ninja-build ccache pkg-config git gnuradio gnuradio-dev pybind11-dev \
	libhwy-dev libtbb-dev libeigen3-dev libzmq3-dev cppzmq-dev libssl-dev zlib1g-dev python3-dev \
	python3-venv python3-numpy python3-zmq python3-click python3-rich
# A whole build, once there, is kept whole, so that its modules match the library.
ifeq ($(MAKECMDGOALS)$(wildcard build/virtual_radio/*.so),demo)
PACKAGES ?= $(DEMO_PACKAGES)
TARGET := _core
else
PACKAGES ?= $(DEMO_PACKAGES) libitpp-dev libuhd-dev libsoapysdr-dev python3-scipy python3-matplotlib \
	python3-pyqt5 python3-pyqtgraph python3-pandas python3-h5py python3-nacl gir1.2-gtk-3.0
TARGET := all
endif
TEST_PACKAGES ?= python3-distributed python3-jsonschema iproute2 iputils-ping iperf3 \
	soapysdr-module-uhd python3-ipython python3-nbformat
BIN := .venv/bin
# Lets ccache share objects between clones and with wheel builds.
export CCACHE_BASEDIR := $(CURDIR)
export CCACHE_NOHASHDIR := 1

.PHONY: build packages demo test-tools test sanitize soak deb docs lint format clean

build: $(BIN)/python | packages
	@cmake -S . -B build -G Ninja --log-level=WARNING -Wno-dev \
		"-DCMAKE_INSTALL_PREFIX=$(CURDIR)/.venv" "-DMIMO_HARQ_PYTHON=$(CURDIR)/$(BIN)/python" \
		-DCMAKE_INSTALL_MESSAGE=NEVER >/dev/null
	@cmake --build build --parallel $$(nproc) --target $(TARGET)
	@rm -rf .venv/lib/python3*/site-packages/gnuradio/mimo_harq .venv/share/gnuradio
	@cmake --install build >/dev/null

packages:
	@$(if $(PACKAGES),tools/check-system)
	@tools/install-packages $(PACKAGES)

$(BIN)/python: | packages
	$(PYTHON) -m venv --system-site-packages .venv

.venv/dev-tools: requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	@touch $@

demo: build
	@tools/demo

test-tools: build .venv/dev-tools
	@tools/install-packages $(TEST_PACKAGES)

test: test-tools
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

# The short pass; tools/sanitize runs any of the tests.
sanitize:
	tools/sanitize address tests/coding tests/link tests/delivery tests/feedback tests/blocks \
		tests/compatibility tests/faults/test_samples.py \
		-k 'not lasting and not every_detector and not the_goodput_with'

soak: build
	$(BIN)/python tools/soak.py

deb: packages
	@tools/install-packages dpkg-dev file
	cmake -S . -B build-deb -G Ninja --log-level=WARNING -Wno-dev -DCMAKE_INSTALL_PREFIX=/usr
	cmake --build build-deb --parallel $$(nproc)
	cd build-deb && cpack

docs: .venv/dev-tools
	$(BIN)/mkdocs build --quiet --strict

CXX_FILES = $(shell find examples include lib python tests virtual_radio -name '*.cc' -o -name '*.h')

lint: build .venv/dev-tools docs
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/stubtest --concise --mypy-config-file tools/stubtest.ini \
		--allowlist tools/stubtest-allowlist gnuradio.mimo_harq._core
	@$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)
	@tools/install-packages shellcheck
	shellcheck .ci/run cmake/prerm $$(grep -l -d skip '^#!/bin/sh' tools/*)
	tools/tidy

format: .venv/dev-tools
	$(BIN)/ruff check --quiet --select I --fix
	$(BIN)/ruff format
	@$(BIN)/clang-format -i $(CXX_FILES)

clean:
	rm -rf build build-*/ .venv
