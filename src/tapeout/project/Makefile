# `make` tests the Verilog. `make GATES=yes` tests gate_level_netlist.v, with the cells under PDK_ROOT.
SIM ?= icarus
TOPLEVEL_LANG = verilog
COCOTB_TOPLEVEL = tb
COCOTB_TEST_MODULES = test

FLASH_MODEL := $(shell python3 -c "import cocotbext.qspi as q; print(q.__path__[0])")/verilog/qspi_flash.v
VERILOG_SOURCES = $(CURDIR)/tb.v $(CURDIR)/psram_model.v $(FLASH_MODEL)

ifeq ($(GATES),yes)
CELLS ?= $(addprefix $(PDK_ROOT)/sky130A/libs.ref/sky130_fd_sc_hd/verilog/,primitives.v sky130_fd_sc_hd.v)
POWER ?= -DUSE_POWER_PINS
SIM_BUILD = sim_build/gl
COMPILE_ARGS += -DFUNCTIONAL -DUNIT_DELAY=\#1 $(POWER)
VERILOG_SOURCES += $(CELLS) $(CURDIR)/gate_level_netlist.v
else
SIM_BUILD = sim_build/rtl
VERILOG_SOURCES += $(CURDIR)/../src/project.v $(CURDIR)/../src/bchdl.v
endif

include $(shell cocotb-config --makefiles)/Makefile.sim
