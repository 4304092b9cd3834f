# Builds and runs check.cpp: make -C tests/native [CXX=...] [FLAGS=...] [EMULATOR=...]
NATIVE = ../../sklearn_hp/_native
BUILD ?= ../../build/native
FLAGS ?= -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
# The flags of the real build come first, so that FLAGS can lower the optimisation.
READ_FLAGS = import runpy; print(runpy.run_path("$(NATIVE)/flags.py")["GCC_FLAGS"])
REAL_FLAGS := $(or $(shell python3 -c '$(READ_FLAGS)'),$(error Cannot read flags.py))
SOURCES = check.cpp $(notdir $(wildcard $(NATIVE)/[a-z]*.cpp $(NATIVE)/*/*.cpp))
OBJECTS = $(SOURCES:%.cpp=$(BUILD)/%.o)
HEADERS = $(wildcard $(NATIVE)/*.hpp $(NATIVE)/*/*.hpp)
VPATH = $(NATIVE) $(wildcard $(NATIVE)/*/)

.PHONY: check objects
check: $(BUILD)/check
	$(EMULATOR) $<

objects: $(OBJECTS)

$(BUILD)/check: $(OBJECTS)
	$(CXX) $(FLAGS) -pthread $^ -o $@

$(BUILD)/%.o: %.cpp $(HEADERS)
	@mkdir -p $(BUILD)
	$(CXX) $(REAL_FLAGS) $(FLAGS) -Wall -Wextra -Werror -I$(NATIVE) -c $< -o $@
